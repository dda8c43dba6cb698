"""Delivers the webhooks' outbox. Every worker runs one.

Each message has a thread, and each webhook its own allowance of them, so a dead receiver holds up only its own mail.
"""

import logging
import threading

from spanlife_service.problems import Problem
from spanlife_service.store.database import Database
from spanlife_service.webhooks import outbox
from spanlife_service.webhooks.outbox import Delivery

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.5
_AT_ONCE_PER_WEBHOOK = 8


class Courier:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._under_way: set[Delivery] = set()
        self._one_ended = threading.Event()

    def start(self) -> None:
        threading.Thread(target=self._serve_for_ever, daemon=True, name="courier").start()

    def _serve_for_ever(self) -> None:
        while True:
            self._one_ended.clear()
            try:
                self._start_deliveries()
            except Problem as error:
                logger.debug("Webhooks put off: %s", error)  # The sweeper already warns of the database.
            except Exception:
                logger.exception("The webhooks' outbox could not be read")
            self._one_ended.wait(_POLL_SECONDS)

    def _start_deliveries(self) -> None:
        for webhook in outbox.webhooks_with_mail(self._database):
            room = _AT_ONCE_PER_WEBHOOK - sum(delivery.webhook == webhook for delivery in self._under_way.copy())
            for delivery in outbox.claim(self._database, webhook, room) if room else ():
                self._under_way.add(delivery)
                threading.Thread(target=self._deliver, args=(delivery,), daemon=True, name="delivery").start()

    def _deliver(self, delivery: Delivery) -> None:
        fields = {"webhook": delivery.webhook, "job_id": delivery.job_id, "attempt": delivery.attempt}
        try:
            from spanlife_service.webhooks.sending import send  # Most deployments have no webhook, and never load it.

            failure = send(delivery)
            outbox.record(self._database, delivery, failure)
            if failure is None:
                logger.info("webhook delivered", extra={"fields": fields})
            elif delivery.is_last:
                logger.error("webhook given up", extra={"fields": fields | {"cause": failure}})
            else:
                logger.warning("webhook failed", extra={"fields": fields | {"cause": failure}})
        except Exception:
            logger.exception("A delivery could not be recorded; it will be made again", extra={"fields": fields})
        finally:
            self._under_way.discard(delivery)
            self._one_ended.set()
