"""A worker whose Celery consumer hears nothing still runs jobs, and gets its hearing back."""

import socket
import threading
from contextlib import closing, suppress

import redis as redis_client

from tests.deployment import Deployment
from tests.resilience.jobs import assert_succeeded_once, logged, start_long_job
from tests.servers import Redis, eventually
from tests.service.requests import FORECAST


class Relay:
    """Stands before Redis, as a firewall does that can forget its connections and tell neither end."""

    def __init__(self, redis):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"redis://127.0.0.1:{self._listener.getsockname()[1]}/0"
        self._sockets, self._forgotten = [self._listener], set()
        threading.Thread(target=self._accept, args=(redis.port,), daemon=True).start()

    def _accept(self, port):
        with suppress(OSError):
            while True:
                ends = self._listener.accept()[0], socket.create_connection(("127.0.0.1", port))
                self._sockets += ends
                for pair in (ends, ends[::-1]):
                    threading.Thread(target=self._pass_on, args=pair, daemon=True).start()

    def _pass_on(self, source, target):
        with suppress(OSError):
            while (data := source.recv(2**16)) and source not in self._forgotten:
                target.sendall(data)

    def forget_connections(self):
        self._forgotten.update(self._sockets)

    def close(self):
        for each in self._sockets:
            with each, suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)


def run_a_job(service):
    job_id = service.submit("condition-forecast", FORECAST)
    assert_succeeded_once(service, job_id, attempts=1)
    return job_id


def assert_it_hears(service):
    """Messages published from now on reach the one worker, which is the one that was first started."""
    submitted = []

    def heard():
        submitted.append(run_a_job(service))
        return any(logged(service, "message received", job_id=job_id) for job_id in submitted)

    eventually(heard, what="a message to arrive")
    assert len(logged(service, "worker started")) == 1


def test_redis_dies_just_as_the_worker_acknowledges_a_message(tmp_path, postgres):
    with closing(Redis()) as redis, Deployment(tmp_path, postgres, redis, log_level="debug") as service:
        assert_it_hears(service.start())
        job = start_long_job(service)
        # The acknowledgement goes out when the task returns, so holding the job holds that moment.
        eventually(lambda: logged(service, "message received", job_id=job.id))

        redis.kill()
        job.computation.resume()
        eventually(lambda: "Couldn't ack" in service.log_file.read_text())
        redis.start()

        assert_succeeded_once(service, job.id, attempts=1)
        assert_it_hears(service)


def test_a_worker_outlives_a_silent_connection_a_foreign_message_and_a_redis_that_stays_down(tmp_path, postgres):
    with (
        closing(Redis()) as redis,
        closing(Relay(redis)) as relay,
        Deployment(tmp_path, postgres, redis, log_level="debug") as service,
    ):
        service.start(workers=0)
        service.environment["SPANLIFE_BROKER_URL"] = relay.url
        worker = service.start_worker()
        assert_it_hears(service)

        relay.forget_connections()
        assert_it_hears(service)

        with redis_client.Redis.from_url(redis.url) as client:
            client.lpush(service.environment["SPANLIFE_QUEUE"], "another program's message")
        assert_it_hears(service)

        redis.kill()
        relay.close()
        run_a_job(service)
        worker.terminate()
        assert worker.wait(timeout=120) == 0
