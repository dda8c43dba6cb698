"""The queue. It carries job IDs only, and may lose or repeat them: the jobs table is the truth."""

import logging
import os
import queue
import threading
from contextlib import suppress
from typing import TYPE_CHECKING
from urllib.parse import parse_qs, urlsplit

from spanlife_service.settings import Settings

if TYPE_CHECKING:
    from celery import Celery

logger = logging.getLogger(__name__)

TASK_NAME = "spanlife.run_job"


def celery_app(settings: Settings, socket_seconds: float) -> "Celery":
    _drop_celery_variables()
    from celery import Celery

    app = Celery("spanlife", broker=_verifying(settings.broker_url.get_secret_value()) if settings.broker_url else None)
    app.conf.update(
        task_default_queue=settings.queue,
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_timeout=socket_seconds,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_transport_options={
            "socket_timeout": socket_seconds,
            "socket_connect_timeout": socket_seconds,
            "socket_keepalive": True,
        },
        # No limit: under one, a message whose acknowledgement fails keeps its place, and no other is ever fetched.
        # A worker still takes one message at a time, since its consumer stands still while a task runs.
        worker_prefetch_multiplier=0,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
    )
    return app


def _drop_celery_variables() -> None:
    """Celery puts them above its configuration. Any that are set were meant for another program."""
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
        logger.warning("%s is ignored; only SPANLIFE_BROKER_URL and SPANLIFE_QUEUE set up the queue", name)


def _verifying(url: str) -> str:
    """Celery checks no certificate unless the URL asks it to."""
    parts = urlsplit(url)
    if parts.scheme != "rediss" or "ssl_cert_reqs" in parse_qs(parts.query):
        return url
    return f"{url.rstrip('?')}{'&' if parts.query else '?'}ssl_cert_reqs=required"


class Publisher:
    """Publishes from a thread of its own, so that a dead or frozen broker delays nobody."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._ids: queue.Queue[str] = queue.Queue(maxsize=100)
        if settings.broker_url is not None:
            app = celery_app(settings, socket_seconds=1)
            app.conf.broker_transport_options["max_retries"] = 0
            # Loaded here, with no connection made. Two threads that import Celery at once can deadlock.
            _ = app.amqp, app.connection_for_write().transport
            threading.Thread(target=self._serve, args=(app,), daemon=True, name="publisher").start()

    def publish(self, job_id: str) -> None:
        """Best effort: the sweeper publishes again whatever is left waiting. With no broker, workers poll."""
        if self._settings.broker_url is not None:
            with suppress(queue.Full):
                self._ids.put_nowait(job_id)

    def _serve(self, app: "Celery") -> None:
        while True:
            job_id = self._ids.get()
            try:
                app.send_task(TASK_NAME, args=[job_id])
            except Exception as error:
                logger.warning("Not published; the job waits: %s", error, extra={"fields": {"job_id": job_id}})
