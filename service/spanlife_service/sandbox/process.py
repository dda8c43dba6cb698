"""The parent's side: a warm child process, watched for time and memory, and killed when it must stop."""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any, TypeVar, cast

import psutil

from spanlife.core.errors import LimitExceeded
from spanlife.core.progress import Progress, no_progress
from spanlife.messages import Message
from spanlife_service.settings import Settings

if TYPE_CHECKING:
    from spanlife_service.sandbox.child import Reply

T = TypeVar("T")

_WATCH_SECONDS = 0.05
_REPLACE_ABOVE_MB = 600
# Workers side by side, each with several BLAS threads, run many times slower than with one.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class ChildDied(Exception):
    """The process was killed, or crashed."""


class ChildBug(Exception):
    """The function raised an unforeseen error. The message is its traceback."""


class Sandbox:
    """Runs one call at a time."""

    def __init__(self, settings: Settings, preload: Sequence[str] = ()) -> None:
        self._settings = settings
        self._preload = preload
        self._child: _Child | None = None

    def start(self) -> "_Child":
        if self._child is not None and self._child.process.poll() is not None:
            self.stop()
        if self._child is None:
            self._child = _Child(self._preload)
        return self._child

    def stop(self) -> None:
        if self._child is not None:
            self._child.kill()
            self._child = None

    def call(self, function: Callable[..., T], *arguments: object, watch: Progress = no_progress) -> T:
        """`function(*arguments, progress)` in the child. `watch` hears often, and stops the work by raising."""
        child = self.start()
        try:
            child.send(function, arguments)
            kind, value = self._wait(child, watch)
        except BaseException:
            self.stop()
            raise
        if child.memory_mb() > min(_REPLACE_ABOVE_MB, self._settings.job_memory_mb * 0.8):
            self.stop()  # Memory that an allocator keeps would count against the next call.
        if kind == "returned":
            return cast(T, value)
        raise value if kind == "raised" else ChildBug(value)

    def _wait(self, child: "_Child", watch: Progress) -> "Reply":
        seconds, memory_mb = self._settings.job_seconds, self._settings.job_memory_mb
        deadline, share = time.monotonic() + seconds, 0.0
        while True:
            with suppress(queue.Empty):
                message = child.messages.get(timeout=_WATCH_SECONDS)
                if message is None:
                    raise ChildDied
                if message[0] != "progress":
                    return message
                share = message[1]
            if time.monotonic() > deadline:
                raise LimitExceeded(Message("work.time_limit", seconds=seconds))
            if child.memory_mb() > memory_mb:
                raise LimitExceeded(Message("work.memory_limit", memory_mb=memory_mb))
            watch(share)


class _Child:
    def __init__(self, preload: Sequence[str]) -> None:
        command = [sys.executable, "-P", "-m", "spanlife_service.sandbox.child", *preload]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ONE_THREAD, start_new_session=True
        )
        self._stdin = cast(IO[bytes], self.process.stdin)
        self._usage = psutil.Process(self.process.pid)
        self.messages: queue.SimpleQueue[Reply | None] = queue.SimpleQueue()
        threading.Thread(target=self._receive, args=(self.process.stdout,), daemon=True).start()

    def send(self, function: Callable[..., Any], arguments: tuple[object, ...]) -> None:
        try:
            # Pickled twice, so that the child's listening thread imports nothing.
            pickle.dump(pickle.dumps((function, arguments)), self._stdin)
            self._stdin.flush()
        except OSError:
            raise ChildDied from None

    def memory_mb(self) -> float:
        try:
            # On Windows a virtual environment's python.exe only launches the real one.
            launched = self._usage.children() if sys.platform == "win32" else []
            return float(sum(process.memory_info().rss for process in (self._usage, *launched)) / 2**20)
        except psutil.Error:
            return 0.0

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            self._stdin.close()

    def _receive(self, stream: IO[bytes]) -> None:
        try:
            with stream, suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self.messages.put(pickle.load(stream))
        finally:
            self.messages.put(None)
