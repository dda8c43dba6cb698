"""The client and the remote commands, against the real service."""

import json
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import pytest

from spanlife import Client, InvalidInput, ServiceError
from spanlife_service.keys.store import create_key
from tests.deployment import Deployment
from tests.servers import eventually, free_port
from tests.service.requests import COUNTS, FORECAST, MEMBERS, MORE_COUNTS, interval_request


@contextmanager
def losing_replies(service):
    """A proxy that passes every request on, but hangs up in place of the first reply to each PUT and POST."""
    lost = []

    def relay(caller):
        with caller, socket.create_connection(("127.0.0.1", service.port)) as upstream:
            lines = []

            def forward():
                with suppress(OSError):
                    while data := caller.recv(65536):
                        if data.startswith((b"PUT ", b"POST ", b"GET ")):
                            lines.append(data.split(b"\r\n")[0])
                        upstream.sendall(data)
                    upstream.shutdown(socket.SHUT_WR)

            threading.Thread(target=forward, daemon=True).start()
            while data := upstream.recv(65536):
                if not lines[-1].startswith(b"GET") and lines[-1] not in lost:
                    lost.append(lines[-1])
                    caller.shutdown(socket.SHUT_RDWR)
                    return
                caller.sendall(data)

    def accept(listener):
        with suppress(OSError):
            while True:
                threading.Thread(target=relay, args=(listener.accept()[0],), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, args=(listener,), daemon=True).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}", lost


def test_a_lost_reply_makes_no_second_version_or_job(embedded, name):
    before = len(embedded.rows("/v1/jobs", limit=1000))
    with losing_replies(embedded) as (url, lost), Client(url) as client:
        client.upload(name, COUNTS.encode(), "counts")
        stored = client.upload(name, MORE_COUNTS.encode(), append=True)
        job = client.wait(client.submit("condition-forecast", FORECAST).id)

    assert len(lost) == 3
    assert (stored["version"], stored["rows"], job.status) == (2, 12, "succeeded")
    assert len(embedded.rows("/v1/jobs", limit=1000)) == before + 1


def test_rows_page_and_filter_and_a_refusal_carries_its_problem(embedded, name, tmp_path):
    members = "member_id,group,thickness_mm,limit_live\n" + "".join(f"m{n},steel,19,0.3\n" for n in range(1200))
    shares = []
    with Client(embedded.url) as client:
        client.upload(name, members.encode(), "members")
        job = client.wait(
            client.submit("inspection-interval", interval_request({"dataset": name})).id, progress=shares.append
        )

        assert shares[-1] == 1
        assert len({row["member_id"] for row in client.rows(job.id, "members")}) == 1200
        assert [row["interval_years"] for row in client.rows(job.id, "intervals", interval_years=7)] == [7]
        with pytest.raises(ServiceError, match="horizon_years") as refusal:
            client.submit("condition-forecast", FORECAST | {"horizon_years": -1})
        assert (refusal.value.status, refusal.value.problem["errors"][0]["pointer"]) == (422, "/horizon_years")
        with pytest.raises(ServiceError, match="no table"):
            client.download(job.id, "tables/nothing.csv", tmp_path / "nothing.csv")
        assert not list(tmp_path.iterdir())


def test_a_full_queue_is_waited_out_and_a_wait_can_time_out(tmp_path):
    with Deployment(tmp_path, max_waiting_jobs=1) as service, Client(service.url, retry_seconds=3) as client:
        service.start(workers=0)
        first = client.submit("condition-forecast", FORECAST)
        with pytest.raises(TimeoutError, match="queued"):
            client.wait(first.id, timeout_seconds=0.1)

        with ThreadPoolExecutor(1) as pool:
            second = pool.submit(client.submit, "condition-forecast", FORECAST)
            eventually(lambda: any(entry.get("status") == 429 for entry in service.log()))
            assert client.cancel(first.id).status == "cancelled"
            assert client.job(second.result().id).status == "queued"


def test_a_service_that_is_not_there_is_an_error_with_no_status():
    with Client(f"http://127.0.0.1:{free_port()}", retry_seconds=0.2) as client, pytest.raises(ServiceError) as error:
        client.job("any")

    assert error.value.status is None


def test_an_address_or_a_key_that_can_never_work_is_refused_at_once_and_not_shown():
    with pytest.raises(InvalidInput, match="http://"):
        Client("127.0.0.1:8000")
    with pytest.raises(InvalidInput, match="last line") as refusal:
        Client("http://127.0.0.1:8000", "The key follows.\nspl_hunter2")

    assert "hunter2" not in str(refusal.value)


def test_the_remote_commands_take_a_file_to_a_table_with_a_key(tmp_path):
    (tmp_path / "members.csv").write_text(MEMBERS.replace("member_id", "No"))
    (tmp_path / "request.json").write_text(json.dumps(interval_request({"dataset": "members"})))
    with Deployment(tmp_path) as service:
        service.start().environment["SPANLIFE_URL"] = service.url
        key = create_key(service.database, "all", "write")

        def remote(*words, **options):
            return service.command("remote", *words, cwd=tmp_path, **options)

        assert "Bearer" in remote("cancel", "any", check=False).stderr
        service.environment["SPANLIFE_KEY"] = key
        stored = remote("upload", "members", "members.csv", "--kind", "members", "--column", "member_id:No")
        job_id = remote("submit", "inspection-interval", "request.json").stdout.strip()
        assert json.loads(remote("wait", job_id).stdout)["status"] == "succeeded"
        remote("fetch", job_id, "tables/intervals.csv", "--output", "intervals.csv")
        result = json.loads(remote("fetch", job_id).stdout)

    assert result["provenance"]["datasets"][0]["sha256"] == json.loads(stored.stdout)["sha256"]
    assert len((tmp_path / "intervals.csv").read_text(encoding="utf-8-sig").splitlines()) == 1 + len(
        result["intervals"]
    )


def test_schedules_and_lists_through_the_client(embedded, name):
    request = interval_request({"dataset": name})
    with losing_replies(embedded) as (url, _), Client(url) as client:
        client.upload(name, MEMBERS.encode(), "members")
        put = client.put_schedule(name, "inspection-interval", request, cron="0 0 29 2 *", timezone="Asia/Tokyo")
        assert put == client.schedule(name)
        assert put in client.schedules()
        run = client.wait(client.run_schedule(name).id)
        labelled = client.wait(client.submit("condition-forecast", FORECAST, label=name).id)

        assert list(client.jobs(schedule=name, status="succeeded")) == [run]
        assert list(client.jobs(label=name)) == [labelled]
        assert name in [dataset["name"] for dataset in client.datasets()]
        assert client.schedule_result(name) == client.result(run.id)
        bounds = {"min": {"interval_years": 2}, "max": {"interval_years": 4}}
        rows = client.rows(run.id, "intervals", sort="-interval_years", **bounds)
        assert [row["interval_years"] for row in rows] == [4, 3, 2]
        assert [row["member_id"] for row in client.rows(run.id, "members", search="B", group="steel")] == ["b"]

        client.delete_schedule(name)
        with pytest.raises(ServiceError) as refusal:
            client.schedule(name)
        assert refusal.value.status == 404
