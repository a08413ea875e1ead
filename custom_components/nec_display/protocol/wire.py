"""One request and its reply at a time, over a connection that is opened on demand."""

import asyncio
from dataclasses import dataclass, field
from typing import Any

from .commands import Command
from .connection import Connection
from .endpoint import Endpoint
from .errors import BadReplyError, BusyError, ConnectionLostError, NoAnswerError, UnsupportedError
from .frames import ALL_DISPLAYS, Frame, encode
from .pacing import GAP, Pacer
from .peer import LONGEST_TIMEOUT, Peer

# A display that switches power or input may be slow to say so.
_SWITCHING_TIMEOUT = 3.0
_WAIT_MARGIN = 0.05
_LONGEST_SILENCE = 120.0


@dataclass(slots=True)
class _Flight:
    """The request that is out, and what has come back."""

    peer: Peer
    command: Command[Any]
    over: asyncio.Event = field(default_factory=asyncio.Event)
    replies: list[Frame] = field(default_factory=list)
    noise: bool = False


class Wire:
    """Credits each frame to its request, or to none."""

    def __init__(self, endpoint: Endpoint) -> None:
        """Open nothing yet."""
        self.endpoint = endpoint
        self.peers: dict[int, Peer] = {}
        self._now = asyncio.get_running_loop().time
        self.pacer = Pacer(self.peers.values(), self._now())
        self._connection: Connection | None = None
        self._flight: _Flight | None = None
        self._silent_since: float | None = None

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
        connection = Connection(self._on_data, self._on_end)
        await connection.open(self.endpoint)
        self._connection = connection

    async def disconnect(self) -> None:
        """Release the socket or port."""
        if self._connection:
            await self._connection.close()
            self._connection = None

    async def transact[T](self, peer: Peer, command: Command[T]) -> T:
        """Send a request now and return the value of its reply."""
        was_in_doubt = peer.mode_in_doubt
        peer.mode_in_doubt |= command.carries_pin
        try:
            frame = (await self._fly(peer, command))[0]
        finally:
            if command.wait:
                peer.hold_until = self._now() + command.wait + _WAIT_MARGIN
        if _is_busy(frame):
            self.pacer.rest()
            if peer.owed is None:
                peer.mode_in_doubt = was_in_doubt
                peer.hold_until = 0
            else:
                # This may be the late reply, with ours still to come.
                peer.epoch += 1
            raise BusyError("The display answered BE")
        if peer.owed != command.reply:
            peer.owed = None
        try:
            return command.parse(frame.text)
        except UnsupportedError:
            peer.hold_until = 0
            raise

    async def survey(self, peer: Peer, command: Command[Any]) -> set[int]:
        """Send a request to all displays and return the IDs that answered."""
        return {frame.monitor_id for frame in await self._fly(peer, command)}

    async def _fly(self, peer: Peer, command: Command[Any]) -> list[Frame]:
        assert self._connection
        flight = self._flight = _Flight(peer, command)
        sent = self._now()
        deadline = sent + max(peer.timeout, _SWITCHING_TIMEOUT if command.wait else 0)
        self.pacer.note_request(command, sent)
        peer.note_request(sent)
        if self._silent_since is None:
            self._silent_since = sent
        timer = asyncio.get_running_loop().call_at(deadline, flight.over.set)
        try:
            self._connection.send(encode(peer.monitor_id, command.kind, command.text))
            await flight.over.wait()
        finally:
            timer.cancel()
            self._flight = None
            self._account_for(flight, sent, deadline)
        if flight.replies:
            return flight.replies
        if self._connection.ended:
            raise ConnectionLostError("The connection ended before the reply")
        if flight.noise:
            raise BadReplyError("No intact reply came")
        raise NoAnswerError("The display did not answer")

    def _account_for(self, flight: _Flight, sent: float, deadline: float) -> None:
        request = f"{flight.command.kind} {flight.command.text}"
        seconds = self._now() - sent
        for frame in flight.replies:
            flight.peer.history.record(request, _text(frame), seconds)
            self.pacer.note_reply(seconds)
        if not flight.replies:
            flight.peer.history.record(request, "noise" if flight.noise else None, seconds)
            flight.peer.note_miss(flight.command.reply)
            # Even if we were cut short, the display may still be answering.
            self.pacer.rest(deadline)

    def _on_data(self, frames: list[Frame]) -> None:
        now = self._now()
        self.pacer.note_traffic(now)
        flight = self._flight
        if flight and not frames:
            flight.noise = True
        for frame in frames:
            self._silent_since = None
            if sender := self.peers.get(frame.monitor_id):
                sender.note_frame(now)
            if not (flight and _take(flight, frame)):
                self.pacer.rest()
                if sender:
                    sender.history.record(None, _text(frame), 0)

    def _on_end(self) -> None:
        for peer in self.peers.values():
            peer.epoch += 1
        # A display that takes one connection needs a moment to free it.
        self.pacer.rest(self._now() + GAP)
        if self._flight:
            self._flight.over.set()

    def _seems_dead(self) -> bool:
        """Spot a connection whose other end lost power without closing it."""
        if self._silent_since is None:
            return False
        # Dead displays on a chain must not cost the live ones their connection.
        any_alive = any(peer.answering for peer in self.peers.values() if peer.users)
        limit = _LONGEST_SILENCE if any_alive else LONGEST_TIMEOUT
        return self._now() - self._silent_since > limit


def _take(flight: _Flight, frame: Frame) -> bool:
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
