"""Private PostgreSQL, Redis, PgBouncer and nginx servers on loopback, which a test may kill, freeze and restart."""

import atexit
import importlib.util
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import uuid
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import psutil
import pytest
import redis

# PostgreSQL and PgBouncer refuse to run as root.
_USER = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None


def eventually(condition, seconds=60, what=None):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what or condition}"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def require(found, what):
    """Skips the test for want of `what`, except in CI, where nothing may be missing."""
    if not found:
        if os.environ.get("SPANLIFE_TEST_REQUIRE_ALL"):
            pytest.fail(f"{what} is missing, and SPANLIFE_TEST_REQUIRE_ALL is set")
        pytest.skip(f"{what} is missing")
    return found


def chromium():
    """The headless shell if there is one: the same engine, without the cost of a browser's window for each test."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    return require(next(filter(None, map(shutil.which, names)), None), "Chromium")


def _servers_folder():
    return _give_to_servers(Path(tempfile.mkdtemp(prefix="spanlife-server-")))


def _give_to_servers(path):
    if _USER:
        shutil.chown(path, _USER)
    return path


@cache
def _new_cluster(initdb):
    """Made once, since copying it is much quicker."""
    folder = _servers_folder()
    atexit.register(shutil.rmtree, folder)
    options = ["--username=spanlife", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"]
    subprocess.run([initdb, "-D", "data", *options], user=_USER, cwd=folder, stdout=subprocess.DEVNULL, check=True)
    return folder / "data"


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def _configured(name, arguments, configuration):
    """Runs a server in a folder that holds its configuration, and yields its port."""
    program = require(shutil.which(name) or shutil.which(name, path="/usr/sbin"), name)
    folder, port = _servers_folder(), free_port()
    (folder / "settings").write_text(configuration.replace("PORT", str(port)))
    with subprocess.Popen([program, *arguments], cwd=folder, user=_USER) as server:
        try:
            eventually(lambda: _listens(port) or server.poll() is not None, what=name)
            yield port
        finally:
            server.terminate()
            shutil.rmtree(folder, ignore_errors=True)


def nginx(locations):
    spools = "".join(f"{kind}_temp_path spool;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    server = f"server {{ listen 127.0.0.1:PORT; {locations} }}"
    whole = f"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {spools} {server} }}"
    return _configured("nginx", ["-p", ".", "-c", "settings", "-e", "stderr"], whole)


def pgbouncer(postgres):
    """In transaction mode, with few sessions taken in turn, so that a client seldom meets the same one twice."""
    settings = "listen_addr=127.0.0.1 listen_port=PORT unix_socket_dir= auth_type=any pool_mode=transaction"
    settings += " default_pool_size=3 min_pool_size=3 server_round_robin=1"
    databases = f"* = host=127.0.0.1 port={postgres.port} user=spanlife"
    return _configured(
        "pgbouncer", ["settings"], "\n".join(["[databases]", databases, "[pgbouncer]", *settings.split()])
    )


class Postgres:
    def __init__(self, durable=False):
        require(importlib.util.find_spec("psycopg"), "psycopg")
        debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        initdb = require(shutil.which("initdb") or (debian and debian[-1]), "PostgreSQL")
        self.programs = Path(initdb).resolve().parent
        self.folder, self.port = _servers_folder(), free_port()
        self.options = f"-p {self.port} -h 127.0.0.1 -k '' -c max_connections=200 -c fsync={'on' if durable else 'off'}"
        for file in (shutil.copytree(_new_cluster(initdb), self.folder / "data"), *(self.folder / "data").rglob("*")):
            _give_to_servers(file)
        self.start()

    def _run(self, program, *arguments, check=True):
        command = [self.programs / program, "-D", self.folder / "data", *arguments]
        subprocess.run(command, user=_USER, cwd=self.folder, stdout=subprocess.DEVNULL, check=check)

    def start(self):
        self._run("pg_ctl", "start", "--wait", "-l", self.folder / "log", "-o", self.options)

    def crash(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate", check=False)

    @contextmanager
    def frozen(self):
        """Its sockets stay open, and nothing answers."""
        first = psutil.Process(int((self.folder / "data" / "postmaster.pid").read_text().split()[0]))
        first.suspend()
        family = [first, *first.children()]
        try:
            for process in family:
                process.suspend()
            yield
        finally:
            for process in family:
                process.resume()

    def new_database(self, options=""):
        name = f"test_{uuid.uuid4().hex}"
        self.execute(f"CREATE DATABASE {name} {options}")
        return self.url(name)

    def url(self, database):
        return f"postgresql://spanlife@127.0.0.1:{self.port}/{database}"

    def execute(self, *statements, url=None):
        """As the superuser, over one connection."""
        import psycopg

        with psycopg.connect(url or self.url("postgres"), autocommit=True) as connection:
            for statement in statements:
                connection.execute(statement)

    def close(self):
        self.crash()
        shutil.rmtree(self.folder)


class Redis:
    """It keeps nothing on disk, so a kill loses the whole queue."""

    def __init__(self, *options):
        self.options = options
        self.program, self.port = require(shutil.which("redis-server"), "Redis"), free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--appendonly", "no"]
        options += self.options
        self.process = subprocess.Popen([self.program, *options], stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir())
        eventually(self._answers)

    def _answers(self):
        try:
            with redis.Redis.from_url(self.url) as client:
                return client.ping()
        except redis.ConnectionError:
            return False

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        self.process.kill()
        self.process.wait()

    close = kill
