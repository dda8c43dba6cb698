"""The API, interrupted or killed in the middle of its work."""

import http.client
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psutil

from tests.deployment import SPANLIFE, Deployment, ok, problem
from tests.resilience.jobs import is_gone, logged, start_long_job
from tests.servers import eventually
from tests.service.requests import COUNTS


@contextmanager
def half_an_upload(service):
    """Starts the API, and yields the file that it is spooling to."""
    service.environment["TMPDIR"] = str(service.folder)
    service.start_api()
    with closing(http.client.HTTPConnection("127.0.0.1", service.port)) as connection:
        connection.request("PUT", "/v1/datasets/a?kind=counts", b"age_years", {"Content-Length": "1000"})
        yield eventually(lambda: next(service.folder.glob("*/upload"), None))


def test_ctrl_c_hands_back_the_job_and_leaves_no_process_or_traceback(tmp_path):
    with Deployment(tmp_path, shutdown_seconds=1) as service:
        serve = [*SPANLIFE, "serve", "--port", str(service.port), "--workers", "1"]
        api = service.spawn(serve, process_group=0)
        eventually(lambda: logged(service, "worker started"))
        job = start_long_job(service)
        family = psutil.Process(api.pid).children(recursive=True)

        os.killpg(api.pid, signal.SIGINT)

        assert api.wait() == 0
        eventually(lambda: all(map(is_gone, family)))
        assert logged(service, "job handed back", job_id=job.id)
        assert "Traceback" not in service.log_file.read_text()


def test_ctrl_c_while_a_worker_is_still_starting_prints_no_traceback(tmp_path):
    with Deployment(tmp_path) as service:
        api = service.spawn([*SPANLIFE, "serve", "--port", "0", "--workers", "1"], process_group=0)
        (worker,) = eventually(psutil.Process(api.pid).children)
        eventually(lambda: sum(worker.cpu_times()[:2]) > 0.1)

        os.killpg(api.pid, signal.SIGINT)

        assert api.wait() == 0
        assert "Traceback" not in service.log_file.read_text()


def test_a_second_ctrl_c_does_not_wait_for_a_slow_upload(tmp_path):
    with Deployment(tmp_path, shutdown_seconds=200) as service, half_an_upload(service):
        api = psutil.Process(service.api.pid)
        api.send_signal(signal.SIGINT)
        eventually(lambda: psutil.CONN_LISTEN not in [connection.status for connection in api.net_connections()])

        api.send_signal(signal.SIGINT)

        assert service.api.wait() == 130
        assert "Traceback" not in service.log_file.read_text()


def test_the_next_start_removes_the_spool_of_a_killed_api_and_not_of_a_live_one(tmp_path):
    with Deployment(tmp_path) as service, half_an_upload(service) as spool:
        service.spawn([*SPANLIFE, "serve", "--port", "0", "--workers", "0"])
        eventually(lambda: len(logged(service, "listening")) == 2)
        assert spool.exists()
        service.api.kill()
        service.api.wait()

        service.start_api()

        assert not spool.parent.exists()


def test_an_upload_whose_reader_is_killed_is_told_to_try_again(tmp_path):
    with Deployment(tmp_path, forked=False) as service, ThreadPoolExecutor(1) as pool:
        service.start_api()
        reply = pool.submit(service.http.put, "/v1/datasets/a?kind=counts", content=COUNTS)
        (reader,) = eventually(psutil.Process(service.api.pid).children)

        reader.kill()

        assert "memory" in problem(reply.result(), 503, "unavailable")["detail"]
        assert ok(service.http.put("/v1/datasets/a?kind=counts", content=COUNTS))["version"] == 1
