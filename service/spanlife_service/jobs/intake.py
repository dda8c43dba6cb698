"""Where requests are checked, so that no body or dataset can stall the API or fill its memory.

A small request on small data is checked in a thread, since that takes milliseconds. Any other goes to a sandbox. Each
kind waits in a line of its own, and waiting holds no thread, so health checks and polls always find one.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

import anyio.to_thread

from spanlife.core.progress import Progress
from spanlife_service.jobs.sources import TooHeavy
from spanlife_service.sandbox.pool import SandboxPool
from spanlife_service.settings import Settings
from spanlife_service.store.database import Database, shared_database

T = TypeVar("T")


class Intake:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._database = database
        self._sandboxes = SandboxPool(settings, size=2)
        # Few, since each busy thread takes the interpreter from the event loop in turn.
        self._checking = anyio.CapacityLimiter(3)
        self._writing = anyio.CapacityLimiter(8)

    async def check(self, work: Callable[..., T], *arguments: object) -> T:
        """`work(database, *arguments, light_only=...)`, which raises TooHeavy to be called again in a sandbox.

        An argument that is a Path is a large body, which `work` gets as bytes.
        """
        if not any(isinstance(argument, Path) for argument in arguments):
            with suppress(TooHeavy):
                here = partial(work, self._database, *arguments, light_only=True)
                return await anyio.to_thread.run_sync(here, limiter=self._checking)
        there: Callable[..., T] = _in_sandbox
        return await self._sandboxes.use(lambda box: box.call(there, self._database.url, work, arguments))

    async def write(self, work: Callable[..., T], *arguments: object) -> T:
        """`work(database, *arguments)`, which may have to wait for a lock."""
        return await anyio.to_thread.run_sync(work, self._database, *arguments, limiter=self._writing)

    def close(self) -> None:
        self._sandboxes.close()


def _in_sandbox(url: str, work: Callable[..., T], arguments: tuple[object, ...], _: Progress) -> T:
    loaded = (argument.read_bytes() if isinstance(argument, Path) else argument for argument in arguments)
    return work(shared_database(url), *loaded, light_only=False)
