"""Webhooks, against receivers on loopback. The scheme's own library checks the signatures."""

import json
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from spanlife import InvalidInput
from spanlife.core.job import JobError
from spanlife.messages import Message
from spanlife_service.jobs import leases
from spanlife_service.jobs.results import PackedResult
from spanlife_service.jobs.store import cancel_job, delete_job
from spanlife_service.jobs.submission import submit
from spanlife_service.schedules.firing import fire_due_schedules
from spanlife_service.schedules.store import ScheduleDefinition, put_schedule
from spanlife_service.store.migration import migrate
from spanlife_service.store.parts import Part
from spanlife_service.store.tables import schedules, webhook_outbox
from spanlife_service.webhooks import outbox, sending
from spanlife_service.webhooks.store import add_webhook, list_webhooks, remove_webhook
from tests.deployment import Deployment, kill_tree
from tests.servers import eventually, free_port
from tests.service.requests import FORECAST


class Received(NamedTuple):
    path: str
    headers: dict
    body: bytes
    at: float


class Receiver(ThreadingHTTPServer):
    """How it answers depends on the path."""

    request_queue_size = 64

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.received, self.released = [], threading.Event()

    def at(self, path):
        return [message for message in self.received if message.path == path]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.received.append(Received(self.path, dict(self.headers), body, time.monotonic()))
        with suppress(OSError):
            if self.path == "/hangs":
                self.server.released.wait()
            while self.path == "/trickles" and not self.server.released.wait(0.05):
                self.wfile.write(b"H")
            fails = self.path == "/fails-once" and len(self.server.at(self.path)) == 1
            self.send_response(307 if self.path == "/redirects" else 500 if fails else 204)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver():
    with Receiver() as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()


@pytest.fixture
def database(deploy):
    database = deploy().database
    migrate(database)
    return database


def new_job(database):
    return submit(database, "condition-forecast", FORECAST, None, 100).id


def make_all_due(database):
    with database.write() as connection:
        connection.execute(webhook_outbox.update().values(due_at=datetime.now(UTC) - timedelta(seconds=1)))


def test_a_job_that_ends_is_posted_signed_and_again_after_a_failure(tmp_path, receiver):
    with Deployment(tmp_path) as service:
        service.start()
        secret = service.command("webhooks", "add", "bms", f"{receiver.url}/fails-once").stdout.splitlines()[-1]

        job = service.ended(service.submit("condition-forecast", FORECAST))

        first, second = eventually(lambda: len(receiver.received) == 2 and receiver.received)
        assert (first.headers["webhook-id"], first.body) == (second.headers["webhook-id"], second.body)
        assert second.at - first.at >= outbox.RETRY_SECONDS[0] - 0.1
        event = Webhook(secret).verify(second.body, second.headers)
        assert event == {"type": "job.succeeded", "timestamp": job["finished_at"], "data": job}
        with pytest.raises(WebhookVerificationError):
            Webhook(secret).verify(second.body.replace(b"succeeded", b"failed"), second.headers)
        eventually(lambda: list_webhooks(service.database)[0].waiting == 0)
        listed = service.command("webhooks", "list").stdout
        assert f"bms: {receiver.url}/fails-once" in listed
        assert "HTTP 500" in listed
        assert secret not in listed + service.log_file.read_text()
        service.command("webhooks", "remove", "bms")
        assert list_webhooks(service.database) == []


def test_a_receiver_that_hangs_delays_nothing_else_and_its_mail_outlives_a_killed_worker(deploy, receiver):
    service = deploy()
    migrate(database := service.database)
    for path in ("hangs", "works"):
        add_webhook(database, path, f"{receiver.url}/{path}")
    ids = {cancel_job(database, new_job(database)).id for _ in range(20)}

    worker = service.start_worker()

    eventually(lambda: len(receiver.at("/works")) == 20 and receiver.at("/hangs"))
    hanging, _ = list_webhooks(database)
    assert (hanging.waiting, hanging.failure) == (20, None)  # All went out before the first of these timed out.
    kill_tree(worker)
    receiver.received.clear()
    receiver.released.set()
    make_all_due(database)  # As they would be once the dead worker's claims ran out.
    for _ in range(2):
        service.start_worker()
    eventually(lambda: list_webhooks(database)[0].waiting == 0)
    assert sorted(json.loads(message.body)["data"]["id"] for message in receiver.at("/hangs")) == sorted(ids)


def test_every_way_to_end_writes_one_message_and_nothing_else_writes_any(database, receiver):
    add_webhook(database, "bms", receiver.url)
    result, expected = PackedResult({"key_figures": {}}, b"", []), {}

    expected[job_id := new_job(database)] = "job.cancelled"
    lease = leases.claim_next(database, 60)
    for _ in range(2):
        cancel_job(database, job_id)
    assert not leases.succeed(database, lease, result)
    delete_job(database, job_id)

    expected[new_job(database)] = "job.succeeded"
    leases.hand_back(database, leases.claim_next(database, 60))
    lease = leases.claim_next(database, 60)
    with pytest.raises(Exception, match="result_parts"):  # The transaction fails after the job's row was changed.
        leases.succeed(database, lease, PackedResult(result.digest, b"", [Part("twice", 0, b"")] * 2))
    leases.succeed(database, lease, result)

    expected[new_job(database)] = "job.failed"
    leases.fail(database, leases.claim_next(database, 60), JobError.saying("internal", Message("job.internal")))

    expected[new_job(database)] = "job.failed"
    while leases.claim_next(database, lease_seconds=-1):
        leases.expire_leases(database)

    put_schedule(
        database, "night", ScheduleDefinition(cron="0 2 * * *", analysis="condition-forecast", request=FORECAST)
    )
    with database.write() as connection:
        connection.execute(schedules.update().values(request={}, next_run_at=datetime(2020, 1, 1, tzinfo=UTC)))
    expected[next(fire_due_schedules(database)).id] = "job.failed"

    events = [json.loads(delivery.body) for delivery in outbox.claim(database, "bms", 100)]
    assert sorted((event["data"]["id"], event["type"]) for event in events) == sorted(expected.items())


def test_pauses_grow_until_the_message_is_given_up(database, receiver):
    add_webhook(database, "bms", receiver.url)
    cancel_job(database, new_job(database))
    pauses = []

    while deliveries := outbox.claim(database, "bms", 1):
        assert outbox.claim(database, "bms", 1) == []
        before = datetime.now(UTC)
        outbox.record(database, deliveries[0], "HTTP 503")
        with database.read() as connection:
            pauses += [(row.due_at - before).total_seconds() for row in connection.execute(webhook_outbox.select())]
        make_all_due(database)

    assert pauses == pytest.approx(outbox.RETRY_SECONDS, abs=5)
    assert pauses[0] < 10
    assert sum(pauses) > 3 * 86_400
    assert [(webhook.waiting, webhook.given_up) for webhook in list_webhooks(database)] == [(0, 1)]


def test_a_redirect_a_trickle_and_a_closed_port_are_failures(receiver, monkeypatch):
    def send(url):
        return sending.send(outbox.Delivery("msg_1", "bms", "job", 1, b"{}", url, "whsec_AAAA"))

    assert "redirect" in send(f"{receiver.url}/redirects")
    assert [message.path for message in receiver.received] == ["/redirects"]
    assert "ConnectError" in send(f"http://127.0.0.1:{free_port()}")
    monkeypatch.setattr(sending, "REPLY_SECONDS", 0.3)
    assert "no reply" in send(f"{receiver.url}/trickles")


def test_a_bad_name_or_address_is_refused_and_removing_takes_the_mail_too(database, receiver):
    add_webhook(database, "bms", receiver.url)
    cancel_job(database, new_job(database))
    for url in ("127.0.0.1/hook", "ftp://127.0.0.1", "http://", "http://127.0.0.1:99999", "http://127.0.0.1/a b"):
        with pytest.raises(InvalidInput, match="whole address"):
            add_webhook(database, "other", url)
    for name, remedy in (("bms", "already"), ("", "100 letters")):
        with pytest.raises(InvalidInput, match=remedy):
            add_webhook(database, name, receiver.url)

    remove_webhook(database, "bms")

    with database.read() as connection:
        assert connection.execute(webhook_outbox.select()).all() == []
    with pytest.raises(InvalidInput, match="no webhook"):
        remove_webhook(database, "bms")
