"""What can go wrong with one exchange."""

from enum import Enum, auto

from .framing import reply_frame


class Fault(Enum):
    """A fault in one exchange. The first two stop the request; the others spoil the reply."""

    LOST_REQUEST = auto()
    BUSY = auto()
    LOST_REPLY = auto()
    LATE = auto()
    DISCONNECT = auto()
    CORRUPT = auto()
    CUT_SHORT = auto()
    SPLIT = auto()
    JOINED = auto()
    DOUBLED = auto()
    FOREIGN = auto()
    NOISE = auto()


def spoil(frame: bytes, fault: Fault | None, stranger: int) -> list[tuple[float, bytes]]:
    """Return the pieces to send, each with its delay after the reply is due."""
    # A forged reply says that the display is locked, which is the most harmful thing to believe.
    foreign = reply_frame(stranger, "A", "C31D0003") + reply_frame(stranger, "A", "CB0C0203")
    pieces: dict[Fault | None, list[tuple[float, bytes]]] = {
        Fault.LOST_REPLY: [],
        Fault.CORRUPT: [(0, frame[:-4] + bytes((frame[-4] ^ 2,)) + frame[-3:])],
        Fault.CUT_SHORT: [(0, frame[:-5])],
        Fault.SPLIT: [(0, frame[:3]), (0.01, frame[3:-2]), (0.02, frame[-2:])],
        Fault.JOINED: [(0, frame + frame)],
        Fault.DOUBLED: [(0, frame), (0.05, frame)],
        Fault.FOREIGN: [(0, foreign), (0.01, frame)],
        Fault.NOISE: [(0, b"\xff\x0d\x0100AB7F\x02\x00\x03" + frame + b"\x01\x00")],
    }
    return pieces.get(fault, [(0, frame)])
