"""One request and its reply at a time, over a connection that is opened on demand."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from .commands import Command
from .connection import Connection
from .endpoint import Endpoint
from .errors import (
    BadReplyError,
    BusyError,
    ConnectionLostError,
    NecError,
    NoAnswerError,
    RefusedError,
    UnsupportedError,
)
from .frames import ALL_DISPLAYS, Frame, encode
from .pacing import GAP, Pacer
from .peer import LONGEST_TIMEOUT, Peer

# A display that switches power or input may be slow to say so.
_SWITCHING_TIMEOUT = 3.0
_WAIT_MARGIN = 0.05
_LAST_LOOK = 0.001
_LONGEST_SILENCE = 120.0
# Leaves one retry to the connection that there is.
_LONGEST_SILENCE_OF_ALL = LONGEST_TIMEOUT + 1
# A display that takes one connection may turn the next away for about 2 s.
_REFUSAL_GRACE = 3.0
_REFUSAL_RETRY = 0.5
_TURNED_AWAY_WAIT = 2.0


@dataclass(slots=True)
class Flight:
    """A request that is out, and what has come back."""

    peer: Peer
    command: Command[Any]
    sent: float = 0
    over: asyncio.Event = field(default_factory=asyncio.Event)
    replies: list[Frame] = field(default_factory=list)
    noise: bool = False
    # When the last reply to an earlier request came, which this one had to wait behind.
    its_turn: float = 0


class Wire:
    """Credits each frame to its request, or to none."""

    def __init__(self, endpoint: Endpoint) -> None:
        """Open nothing yet."""
        self.endpoint = endpoint
        self.peers: dict[int, Peer] = {}
        self._now = asyncio.get_running_loop().time
        self.pacer = Pacer(self.peers.values(), self._now())
        self._connection: Connection | None = None
        # At most one for each display, and only the latest holds the wire.
        self._flights: dict[int, Flight] = {}
        self._silent_since: float | None = None
        self._refused_since: float | None = None
        self._heard_on_connection = False

    @property
    def connected(self) -> bool:
        """Return whether the socket or port is open."""
        return self._connection is not None and not self._connection.ended

    async def connect(self) -> None:
        """Have a connection, replacing one that seems to lead nowhere."""
        if self.connected and not self._seems_dead():
            return
        await self.disconnect()
        self._silent_since = None
        self._heard_on_connection = False
        while True:
            connection = Connection(self._on_data, self._on_end)
            try:
                await connection.open(self.endpoint)
            except RefusedError:
                self._refused_since = self._refused_since or self._now()
                if self._now() - self._refused_since >= _REFUSAL_GRACE:
                    raise
                await asyncio.sleep(_REFUSAL_RETRY)
            else:
                self._connection, self._refused_since = connection, None
                return

    async def disconnect(self) -> None:
        """Release the socket or port."""
        if self._connection:
            await self._connection.close()
            self._connection = None

    def awaits(self, peer: Peer) -> bool:
        """Return whether a reply from this display is still being waited for."""
        return peer.monitor_id in self._flights

    async def survey(self, peer: Peer, command: Command[Any]) -> set[int]:
        """Send a request to all displays and return the IDs that answered."""
        return {frame.monitor_id for frame in self._end(await self.fly(peer, command))}

    async def fly(self, peer: Peer, command: Command[Any]) -> Flight:
        """Send a request, and return once it is answered or has had its share of the wire.

        Its reply is still taken until `land` is called.
        """
        assert self._connection
        flight = self._flights[peer.monitor_id] = Flight(peer, command)
        timeout = max(peer.timeout, _SWITCHING_TIMEOUT if command.wait else 0)
        try:
            try:
                self._connection.send(encode(peer.monitor_id, command.kind, command.text))
            finally:
                self._note_sent(flight)
            await self.wait_for(flight, timeout)
        except BaseException:
            # Even though we were cut short, the display may still be answering.
            self.pacer.rest(flight.sent + timeout)
            with suppress(NecError):
                self._end(flight)
            raise
        self.pacer.note_use(flight.sent, self._now())
        if not flight.replies:
            self.pacer.rest(flight.sent + timeout)
        return flight

    async def wait_for(self, flight: Flight, seconds: float) -> None:
        """Give a request this long, from when the display can have turned to it."""
        while not flight.over.is_set():
            if (left := max(flight.sent, flight.its_turn) + seconds - self._now()) <= 0:
                # If our own process has stalled, the reply may be there unread.
                await asyncio.sleep(_LAST_LOOK)
                return
            with suppress(TimeoutError):
                async with asyncio.timeout(left):
                    await flight.over.wait()

    def land(self, flight: Flight) -> Any:
        """Stop waiting, and return the value of the reply."""
        peer, command, frame = flight.peer, flight.command, self._end(flight)[0]
        if _is_busy(frame):
            self.pacer.rest()
            peer.note_busy()
            raise BusyError("The display answered BE")
        peer.note_reply(command.reply)
        try:
            return command.parse(frame.text)
        except UnsupportedError:
            peer.hold(until=0)
            raise

    def _note_sent(self, flight: Flight) -> None:
        """Count from after the write, since our own process may stall before it."""
        flight.sent = now = self._now()
        self.pacer.note_request(flight.command, now)
        flight.peer.note_request(now, carries_pin=flight.command.carries_pin)
        if self._silent_since is None:
            self._silent_since = now

    def _end(self, flight: Flight) -> list[Frame]:
        peer, command = flight.peer, flight.command
        del self._flights[peer.monitor_id]
        if command.wait:
            peer.hold(until=self._now() + command.wait + _WAIT_MARGIN)
        request, seconds = f"{command.kind} {command.text}", self._now() - flight.sent
        for frame in flight.replies:
            peer.history.record(request, _text(frame), seconds)
            self.pacer.note_reply(seconds)
        if flight.replies:
            return flight.replies
        peer.history.record(request, "noise" if flight.noise else None, seconds)
        peer.note_miss(command.reply)
        if flight.over.is_set():
            raise ConnectionLostError("The connection ended before the reply")
        if flight.noise:
            raise BadReplyError("No intact reply came")
        raise NoAnswerError("The display did not answer")

    def _on_data(self, frames: list[Frame]) -> None:
        now = self._now()
        self.pacer.note_traffic(now)
        if self._flights and not frames:
            next(reversed(self._flights.values())).noise = True
        for frame in frames:
            self._silent_since = None
            self._heard_on_connection = True
            if sender := self.peers.get(frame.monitor_id):
                sender.note_frame(now)
                sender.history.note_header(swapped=frame.swapped_header)
            flight = self._flights.get(frame.monitor_id) or self._flights.get(ALL_DISPLAYS)
            if flight and _take(flight, frame):
                continue
            self.pacer.rest()
            if sender:
                sender.history.record(None, _text(frame), 0)
                if sender.takes_late_reply() and flight:
                    flight.its_turn = now

    def _on_end(self) -> None:
        for peer in self.peers.values():
            peer.note_break()
        # A display that takes one connection needs a moment to free it.
        turned_away = self._flights and not self._heard_on_connection
        self.pacer.rest(self._now() + (_TURNED_AWAY_WAIT if turned_away else GAP))
        for flight in self._flights.values():
            flight.over.set()

    def _seems_dead(self) -> bool:
        """Spot a connection whose other end lost power without closing it."""
        if self._silent_since is None:
            return False
        # Dead displays on a chain must not cost the live ones their connection.
        any_alive = any(peer.answering for peer in self.peers.values() if peer.users)
        limit = _LONGEST_SILENCE if any_alive else _LONGEST_SILENCE_OF_ALL
        return self._now() - self._silent_since > limit


def _take(flight: Flight, frame: Frame) -> bool:
    """Give the frame to the request if it is its reply."""
    to_all = flight.peer.monitor_id == ALL_DISPLAYS
    if flight.over.is_set() or not (to_all or frame.monitor_id == flight.peer.monitor_id):
        return False
    if not (_is_busy(frame) or flight.command.is_answered_by(frame)):
        return False
    flight.replies.append(frame)
    if not to_all:
        flight.over.set()
    return True


def _is_busy(frame: Frame) -> bool:
    return frame.text.upper() == "BE"


def _text(frame: Frame) -> str:
    return f"{frame.kind} {frame.text}"
