"""The child's side: calls the functions that its parent sends, and dies with it."""

import importlib
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, Literal

from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.messages import Message
from spanlife_service.imports import lasting_imports
from spanlife_service.problems import Problem
from spanlife_service.sandbox.pipes import take_standard_input

Reply = tuple[Literal["progress", "returned", "raised", "bug"], Any]

_PROGRESS_SECONDS = 0.05


class _Channel:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._progress_sent = 0.0

    def send(self, message: Reply) -> None:
        pickle.dump(message, self._stream, pickle.HIGHEST_PROTOCOL)
        self._stream.flush()

    def progress(self, share: float) -> None:
        if time.monotonic() - self._progress_sent > _PROGRESS_SECONDS:
            self._progress_sent = time.monotonic()
            self.send(("progress", float(share)))


def main(preload: list[str]) -> None:
    # The parent decides whether running work is finished or handed back.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    with suppress(OSError):
        # If Linux runs out of memory, it should pick this process and no other.
        Path("/proc/self/oom_score_adj").write_text("1000")
    channel = _Channel(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # A solver's own printing must not reach the channel.
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(take_standard_input(), calls), daemon=True).start()
    with lasting_imports():
        for module in preload:
            importlib.import_module(module)
    while True:
        channel.send(_call(calls.get(), channel))


def _receive(pipe: BinaryIO, calls: "queue.SimpleQueue[bytes]") -> None:
    try:
        while True:
            calls.put(pickle.load(pipe))
    finally:
        os._exit(0)


def _call(call: bytes, channel: _Channel) -> Reply:
    try:
        function, arguments = pickle.loads(call)
        return "returned", function(*arguments, channel.progress)
    except (InvalidInput, Problem) as error:
        return "raised", error
    except MemoryError:
        return "raised", LimitExceeded(Message("work.out_of_memory"))
    except BaseException:  # A panic in a Rust library is no Exception.
        return "bug", traceback.format_exc()


if __name__ == "__main__":
    main(sys.argv[1:])
