"""Runs the API and, where there is no broker, the workers beside it."""

import gc
import logging
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from types import FrameType

import uvicorn
from fastapi import FastAPI

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife_service.keys.access import Access, is_loopback
from spanlife_service.keys.store import has_keys
from spanlife_service.logs import configure_logging
from spanlife_service.settings import WORKER_COMMAND, Settings
from spanlife_service.store.migration import open_store
from spanlife_service.web.app import create_app
from spanlife_service.web.scratch import remove_abandoned_scratch
from spanlife_service.web.service import Service

logger = logging.getLogger(__name__)


def serve(settings: Settings, host: str, port: int) -> None:
    configure_logging(settings.log_level)
    database = open_store(settings)
    if not is_loopback(host) and not has_keys(database):
        raise InvalidInput(Message("serve.key_needed", host=host or Message("serve.every_address")))
    listener = _listen(host, port)
    remove_abandoned_scratch()
    service = Service(settings, database)
    workers = _LocalWorkers(settings, settings.workers if settings.broker_url is None else 0)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        app.state.service, app.state.access = service, Access(database)
        workers.start()
        gc.freeze()  # Under load, the collector would keep walking the schemas and routes, which never go.
        url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        logger.info("listening", extra={"fields": {"url": url}})
        yield
        workers.join()
        service.close()

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            # Not the inherited handler, which raises the signal again after a clean shutdown.
            if self.should_exit and sig == signal.SIGINT:
                os._exit(128 + sig)  # A second Ctrl-C. The workers see their input close, and stop by themselves.
            self.should_exit = True
            service.watcher.closing = True
            workers.stop()

    grace = int(settings.shutdown_seconds) + 1
    config = uvicorn.Config(
        create_app(lifespan),
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=grace,
        # Longer than clients and load balancers keep an idle connection, or one may reuse it just as it closes.
        timeout_keep_alive=75,
    )
    Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InvalidInput(Message("serve.cannot_listen", host=host, port=port, cause=error.strerror)) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class _LocalWorkers:
    """Worker processes that are replaced when they die, and that stop when this process does, however it ends."""

    def __init__(self, settings: Settings, count: int) -> None:
        self._environment = os.environ | {"SPANLIFE_DATA_DIR": str(settings.data_dir)}
        self._stopping = threading.Event()
        self._keepers = [threading.Thread(target=self._keep_one_running, daemon=True) for _ in range(count)]

    def start(self) -> None:
        for keeper in self._keepers:
            keeper.start()

    def stop(self) -> None:
        self._stopping.set()

    def join(self) -> None:
        self.stop()
        for keeper in self._keepers:
            keeper.join()

    def _keep_one_running(self) -> None:
        command = [sys.executable, *WORKER_COMMAND, "--until-stdin-closes"]
        if sys.platform != "win32":
            # Workers inherit this, so Ctrl-C cannot break into one that is still starting.
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        while not self._stopping.is_set():
            # Leaving the block closes the worker's input, and waits for it to finish or hand back its job.
            with subprocess.Popen(command, stdin=subprocess.PIPE, env=self._environment) as worker:
                while worker.poll() is None and not self._stopping.wait(0.2):
                    pass
            if not self._stopping.wait(0.5):
                logger.warning("A worker ended with code %s; starting another", worker.returncode)
