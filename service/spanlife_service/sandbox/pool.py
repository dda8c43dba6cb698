"""Sandboxes for the API, so that a large or hostile file neither stalls it nor brings it down."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

import anyio.to_thread

from spanlife.messages import Message
from spanlife_service.problems import Unavailable
from spanlife_service.sandbox.process import ChildDied, Sandbox
from spanlife_service.settings import Settings

T = TypeVar("T")


class SandboxPool:
    def __init__(self, settings: Settings, size: int) -> None:
        self._sandboxes = [Sandbox(settings) for _ in range(size)]
        # The one used last is taken first, so a second process starts only when two are needed at once.
        self._idle: asyncio.LifoQueue[Sandbox] = asyncio.LifoQueue()
        for sandbox in self._sandboxes:
            self._idle.put_nowait(sandbox)

    async def use(self, work: Callable[[Sandbox], T]) -> T:
        """Runs `work` in a thread once a sandbox is free. Waiting holds no thread."""
        sandbox = await self._idle.get()
        try:
            return await anyio.to_thread.run_sync(work, sandbox)
        except ChildDied:
            raise Unavailable(Message("work.killed")) from None
        finally:
            self._idle.put_nowait(sandbox)

    def close(self) -> None:
        for sandbox in self._sandboxes:
            sandbox.stop()
