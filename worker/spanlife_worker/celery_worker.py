"""Delivery through Celery on Redis.

A message only wakes a worker, which then claims the most urgent waiting row. So a lost or repeated message does no
harm, Redis's visibility timeout never applies, and priorities are the same in both modes. A thread also looks in the
table unasked, so that jobs run whatever state Redis or the consumer is in.
"""

import logging
import threading
import time
from typing import Any

from celery import signals

from spanlife_service.jobs.broker import TASK_NAME, celery_app
from spanlife_service.settings import Settings
from spanlife_worker.runner import Runner

logger = logging.getLogger(__name__)

_LOOK_SECONDS = 2.0


def consume_jobs(settings: Settings, runner: Runner) -> None:
    app, lookout = celery_app(settings, socket_seconds=3), _Lookout(runner)

    @app.task(name=TASK_NAME)
    def run_job(job_id: str) -> None:
        logger.debug("message received", extra={"fields": {"job_id": job_id}})
        lookout.on_message()

    signals.celeryd_after_setup.connect(lookout.start, weak=False)
    signals.worker_ready.connect(lookout.on_connected, weak=False)
    signals.worker_shutting_down.connect(lambda **_: runner.stop(), weak=False)
    # With a receiver here, Celery leaves the JSON logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # The runner has its own child process, so Celery needs no pool.
    # With mingle, gossip and heartbeats on, a worker does not always come back after Redis restarts.
    without: dict[str, Any] = dict.fromkeys(("without_mingle", "without_gossip", "without_heartbeat"), True)
    try:
        while not runner.stopping:
            app.Worker(pool_cls="solo", concurrency=1, quiet=True, **without).start()
            if not runner.stopping:
                logger.warning("The consumer ended; starting another")
                time.sleep(1)
    finally:
        runner.stop()
        lookout.close()


class _Lookout:
    """Runs the jobs that no message announced, and then has the consumer connect afresh, as it may be deaf."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._one_at_a_time = threading.Lock()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._look_until_closed, name="lookout")
        self._consumer: Any = None
        self._messages = 0

    def start(self, **_: object) -> None:
        """Not before Celery takes over the signals, since until then SIGTERM would cut a job short."""
        if self._thread.ident is None:
            self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def on_connected(self, sender: object, **_: object) -> None:
        self._consumer = sender

    def on_message(self) -> None:
        """Holds up the consumer until the work is done, so that the next message goes to an idle worker."""
        self._messages += 1
        self._run_waiting()

    def _run_waiting(self) -> bool:
        with self._one_at_a_time:
            return self._runner.run_waiting()

    def _look_until_closed(self) -> None:
        messages_at_find = None
        while not self._closing.wait(_LOOK_SECONDS):
            try:
                # Judged a turn later, since a job can be found a moment before its message comes.
                if messages_at_find == self._messages:
                    self._reconnect()
                messages = self._messages
                messages_at_find = messages if self._run_waiting() else None
            except Exception:
                logger.exception("Looking for waiting jobs failed")

    def _reconnect(self) -> None:
        consumer = self._consumer
        suspect = consumer and consumer.connection
        if not suspect:
            return  # It knows, and is connecting already.

        def drop() -> None:
            if consumer.connection is suspect and not self._runner.stopping:
                raise ConnectionResetError("a job was waiting, and no message told of it")

        consumer.call_soon(drop)  # In the consumer's own loop, which answers a connection's error by making a new one.
