"""Find out how a real display answers, and report it with nothing private."""
