"""Find out how a real display answers, and report it with nothing private."""

from .run import async_check, last_report
from .trial import Scope

__all__ = ["Scope", "async_check", "last_report"]
