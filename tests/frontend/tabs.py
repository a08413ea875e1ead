"""A browser tab that uses the dashboard's WebSocket commands.

It is Home Assistant's own `ActiveConnection` without the socket, whose heartbeat would time out on
the fast clock.
"""

import asyncio
from collections import defaultdict
from itertools import count
import json
import logging

from homeassistant.components.websocket_api import ActiveConnection

from custom_components.nec_display.const import DOMAIN

# Seconds in which the feed sends a change, and in which it sends one that no event announces.
AT_ONCE, FULL_UPDATE = 0.5, 16


class _Log(logging.LoggerAdapter):
    """Logs a refused command as a warning. Only an unexpected exception then fails the test."""

    error = logging.LoggerAdapter.warning


def id_of(screen):
    return screen.entry.entry_id


def permit(user, *, read=(), control=()):
    """Let the user see only these entities, and control only those in `control`."""
    allowed = {entity_id: {"read": True} for entity_id in read} | dict.fromkeys(control, True)
    user.mock_policy({"entities": {"entity_ids": allowed}})


class Tab:
    """One user's connection. A command is named without the integration's prefix."""

    def __init__(self, hass, user):
        self.user = user
        self._ids = count(1)
        self._replies = {}
        self._events = defaultdict(list)
        self._has_news = asyncio.Event()
        log = _Log(logging.getLogger("tab"))
        self._connection = ActiveConnection(log, hass, self._receive, user, None, None)

    def close(self):
        self._connection.async_handle_close()

    async def ask(self, name, **fields):
        """Return the result of a command, which must succeed."""
        reply = await self._send(name, fields)
        assert reply["success"], reply
        return reply["result"]

    async def refusal(self, name, **fields):
        """Return the translation key, or else the code, of a command that must be refused."""
        reply = await self._send(name, fields)
        assert not reply["success"], reply
        return reply["error"].get("translation_key") or reply["error"]["code"]

    async def subscribe(self, name, **fields):
        """Return a list that collects a subscription's messages."""
        reply = await self._send(name, fields)
        assert reply["success"], reply
        return self._events[reply["id"]]

    def unsubscribe(self, messages):
        [msg_id] = [key for key, each in self._events.items() if each is messages]
        command = {"id": next(self._ids), "type": "unsubscribe_events", "subscription": msg_id}
        self._connection.async_handle(command)

    async def feed(self):
        return Feed(await self.subscribe("subscribe"))

    async def run(self, name, screens, **fields):
        """Run a job to its end, and return its results in the order of the displays."""
        messages = await self.subscribe(name, displays=list(map(id_of, screens)), **fields)
        await self._until(lambda: messages and messages[-1].get("is_over"))
        return [messages[-1]["results"][id_of(screen)] for screen in screens]

    async def reasons(self, name, screens, **fields):
        """Run a job, and return each display's reason, or its result if it has none."""
        results = await self.run(name, screens, **fields)
        return [each["reason"] or each["result"] for each in results]

    async def _send(self, name, fields):
        msg_id = next(self._ids)
        self._connection.async_handle({"id": msg_id, "type": f"{DOMAIN}/{name}", **fields})
        await self._until(lambda: msg_id in self._replies)
        return self._replies[msg_id]

    async def _until(self, condition):
        async with asyncio.timeout(600):
            while not condition():
                self._has_news.clear()
                await self._has_news.wait()

    def _receive(self, sent):
        message = sent if isinstance(sent, dict) else json.loads(sent)
        if message["type"] == "event":
            self._events[message["id"]].append(message["event"])
        else:
            assert self._replies.setdefault(message["id"], message) is message
        self._has_news.set()


class Feed:
    """What the cards know from the feed's messages."""

    def __init__(self, messages):
        self.messages = messages

    @property
    def rows(self):
        rows = {}
        for message in self.messages:
            rows |= message.get("displays", {})
        return {key: row for key, row in rows.items() if row}

    def latest(self, key):
        return next(message[key] for message in reversed(self.messages) if key in message)

    async def row(self, screen, wait=AT_ONCE):
        await asyncio.sleep(wait)
        return self.rows[id_of(screen)]

    async def look(self, screen, wait=AT_ONCE):
        """Return a display's status and tone, then its marks, and then what needs attention."""
        row = await self.row(screen, wait)
        return row["status"], row["tone"], row["marks"], row["attention"]
