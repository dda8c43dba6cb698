"""Starts Spanlife's processes for the tests by forking one that has done the imports already. Linux only.

Importing is most of the CPU that a short-lived service takes, and the tests start hundreds. A forked process is a real
one, with its own arguments, environment and streams, and it forks its own workers and sandboxes in the same way. But
the system does not list those as its children, so ask `children` here, or use `Deployment(..., forked=False)`.
"""

import gc
import importlib
import json
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path

import psutil

_MAIN_MODULES = ("spanlife_service", "spanlife_worker", "spanlife_service.sandbox.child")
# Not Polars, whose threads a fork would not have.
_IMPORTS = (
    *("spanlife_service.cli", "spanlife_service.server", "spanlife_service.store.backup", "alembic.command"),
    *("spanlife_worker.celery_worker", "spanlife_worker.sweeper", "celery.apps.worker", "kombu.transport.redis"),
    *("psycopg", "sqlalchemy.dialects.postgresql", "sqlalchemy.dialects.sqlite", "spanlife.reports.plot"),
    *("scipy.linalg", "scipy.optimize", "scipy.special"),
)
_READ_AT_START = ("PYTHON", "LANG", "LC_", "LD_", "TZ")


class ForkServer:
    def __init__(self, environment, requests=None):
        self._environment, self._requests, self._process = environment, requests, None

    def can_start(self, command, env, **options):
        """Not where the interpreter's own start matters, as with another PYTHONPATH or a limit on memory."""
        changed = {name for name, _ in env.items() ^ self._environment.items()}
        return (
            sys.platform == "linux"
            and _module_and_arguments(command)[0] in _MAIN_MODULES
            and not any(name.startswith(_READ_AT_START) for name in changed)
            and "SPANLIFE_JOB_MEMORY_MB" not in env
            and options.keys() <= {"stdin", "stdout", "stderr", "cwd", "start_new_session"}
        )

    def start(self, command, env, cwd=None, start_new_session=False, **streams):
        if self._requests is None:
            self._requests, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
            with theirs:
                ends = [end.fileno() for end in (theirs, self._requests)]
                server = [sys.executable, "-P", __file__, *map(str, ends)]
                self._process = subprocess.Popen(server, pass_fds=ends, stdin=subprocess.PIPE, env=self._environment)
        request = [os.getpid(), _module_and_arguments(command), dict(env), str(cwd or Path.cwd()), start_new_session]
        ours, theirs = {}, []
        with ExitStack() as sent:
            for number, name in enumerate(("stdin", "stdout", "stderr", "news")):
                stream = subprocess.PIPE if name == "news" else streams.get(name)
                if stream == subprocess.PIPE:
                    ends = [os.fdopen(end, mode) for end, mode in zip(os.pipe(), ("rb", "wb"), strict=True)]
                    stream, ours[name] = ends if name == "stdin" else ends[::-1]
                    sent.enter_context(stream)
                theirs.append(number if stream is None else stream.fileno())
            socket.send_fds(self._requests, [json.dumps(request).encode()], theirs)
        return Forked(command, **ours)

    def close(self):
        if self._process is not None:
            self._requests.close()
            self._process.communicate()


class Forked:
    """As much of `subprocess.Popen` as is used. `news` gives a line with the ID, and later one with the exit code."""

    def __init__(self, command, news, stdin=None, stdout=None):
        self.args, self.stdin, self.stdout, self._news = command, stdin, stdout, news.detach()
        self.pid, self.returncode = int(self._news.readline()), None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stdin.close()
        self.wait()

    def wait(self, timeout=None):
        if self.returncode is None:
            poller = select.poll()
            poller.register(self._news, select.POLLIN)
            if not poller.poll(None if timeout is None else timeout * 1000):
                raise subprocess.TimeoutExpired(self.args, timeout)
            with self._news:
                self.returncode = int(self._news.readline())
        return self.returncode

    def poll(self):
        with suppress(subprocess.TimeoutExpired):
            return self.wait(0)

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def children(process, recursive=False):
    """The processes that `process` started, forked or not."""
    watchers = [each for each in psutil.process_iter(["name"]) if each.info["name"] == _watcher_name(process.pid)]
    found = []
    for parent in (process, *watchers):
        with suppress(psutil.NoSuchProcess):
            found += psutil.Process(parent.pid).children()
    return found + [below for child in found if recursive for below in children(child, recursive)]


def _watcher_name(starter):
    return f"watch-{starter}"


def _module_and_arguments(command):
    words = [str(word) for word in command if word != "-P"]
    return words[2:] if words[:2] == [sys.executable, "-m"] else [None]


def _fork_for_each_request(inbox):
    """Returns only in a new process, with what that is to run. Ends when the tests close its input."""
    watchers = set()
    while inbox in select.select([inbox, sys.stdin], [], [])[0]:
        text, descriptors, *_ = socket.recv_fds(inbox, 2**20, 4)
        watchers = {pid for pid in watchers if not os.waitpid(pid, os.WNOHANG)[0]}
        if not (watcher := os.fork()):
            inbox.close()
            starter, *request = json.loads(text)
            _fork_and_watch(starter, *descriptors)
            return request
        watchers.add(watcher)
        for descriptor in descriptors:
            os.close(descriptor)
    os._exit(0)


def _fork_and_watch(starter, stdin, stdout, stderr, news):
    """Only a parent learns an exit code, so this process stays to pass it on. Returns in its child."""
    pid = os.fork()
    for number, stream in enumerate((stdin, stdout, stderr)):
        if not pid:
            os.dup2(stream, number)
        os.close(stream)
    if pid:
        Path("/proc/self/comm").write_text(_watcher_name(starter))
        with suppress(BrokenPipeError):
            os.write(news, b"%d\n" % pid)
        code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        with suppress(BrokenPipeError):
            os.write(news, b"%d\n" % code)
        os._exit(0)
    os.close(news)


def _main():
    inbox, requests = (socket.socket(fileno=int(number)) for number in sys.argv[1:])
    server = ForkServer(dict(os.environ), requests)

    class Popen(subprocess.Popen):
        def __new__(cls, command, *more, **options):
            is_ours = not more and options.get("env") and server.can_start(command, **options)
            return server.start(command, **options) if is_ours else super().__new__(cls)

    gc.disable()
    for module in _IMPORTS:
        if find_spec(module):
            importlib.import_module(module)
    assert psutil.Process().num_threads() == 1, "an import has started a thread, which a fork would not have"
    gc.freeze()  # Or each fork's collector would touch, and so copy, every page.
    gc.enable()
    subprocess.Popen = Popen
    sys.argv, environment, folder, own_session = _fork_for_each_request(inbox)
    if own_session:
        os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(folder)
    runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _main()
