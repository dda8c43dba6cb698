"""PostgreSQL as other people run it: behind PgBouncer, read-only, and with a role that has few rights."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa

from spanlife_service.problems import Unavailable
from spanlife_service.store.backup import back_up, restore
from spanlife_service.store.database import Database
from spanlife_service.store.migration import migrate
from tests.deployment import Deployment, ok, problem
from tests.servers import Postgres, eventually, pgbouncer
from tests.service.requests import COUNTS, FORECAST, fit_request

IDLE_LIMIT = sa.text("SHOW idle_in_transaction_session_timeout")


def test_everything_works_through_pgbouncer_in_transaction_mode(tmp_path, postgres):
    with pgbouncer(postgres) as port:
        url, second = (postgres.new_database().replace(f":{postgres.port}/", f":{port}/") for _ in range(2))
        with Deployment(tmp_path, database_url=url) as service, ThreadPoolExecutor(8) as pool:
            migrate(service.database)
            service.start().upload("counts", COUNTS, "counts")

            jobs = list(pool.map(lambda _: service.submit("condition-forecast", FORECAST), range(39)))
            jobs.append(service.submit("deterioration-fit", fit_request("counts")))

            assert {(job["status"], job["attempts"]) for job in map(service.ended, jobs)} == {("succeeded", 1)}
            assert [entry for entry in service.log() if entry["level"] != "info"] == []
            back_up(service.database, tmp_path / "backup.db")
        with closing(Database(second)) as restored:
            restore(tmp_path / "backup.db", restored)
            for _ in range(4):  # Whichever session a transaction gets, it has the limit, and leaves none behind.
                with restored.write() as connection:
                    assert connection.scalar(IDLE_LIMIT) == "30s"
            with restored.read() as connection:
                assert {connection.scalar(IDLE_LIMIT) for _ in range(4)} == {"0"}
                assert connection.scalar(sa.text("SELECT count(*) FROM job_results")) == 40


def test_a_read_only_server_gives_503_and_is_not_ready_until_it_is_promoted(tmp_path):
    with closing(Postgres()) as postgres, Deployment(tmp_path, postgres) as service:
        migrate(service.database)
        waiting = service.start(workers=0).submit("condition-forecast", FORECAST)
        postgres.execute("CHECKPOINT")
        postgres.crash()
        (postgres.folder / "data" / "standby.signal").touch()
        postgres.start()
        service.start_worker()

        for reply in (
            service.http.get("/readyz"),
            service.http.post("/v1/analyses/condition-forecast", json=FORECAST),
            service.http.put("/v1/datasets/counts?kind=counts", content=COUNTS),
            service.http.post(f"/v1/jobs/{waiting}/cancel"),
        ):
            assert "read-only" in problem(reply, 503, "unavailable")["detail"]
        assert service.job(waiting)["status"] == "queued"
        eventually(lambda: "No job could be claimed: The database is read-only" in service.log_file.read_text())

        postgres.execute("SELECT pg_promote()")

        ok(service.http.get("/readyz"))
        assert service.ended(waiting)["status"] == "succeeded"
        assert "Traceback" not in service.log_file.read_text()


def test_a_connection_that_stays_read_only_is_given_up(postgres):
    url = postgres.new_database()
    name = url.rpartition("/")[2]
    with closing(Database(url)) as database:
        migrate(database)
        database.close()
        postgres.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
        with pytest.raises(Unavailable, match="read-only"):
            database.check_writable()

        postgres.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")

        database.check_writable()


@pytest.mark.parametrize("revoked", ["CREATE", "ALL"])
def test_a_role_with_no_rights_in_public_is_told_what_to_grant(tmp_path, postgres, name, revoked):
    url = postgres.new_database()
    postgres.execute(f"CREATE ROLE {name} LOGIN", f"REVOKE {revoked} ON SCHEMA public FROM PUBLIC", url=url)
    with Deployment(tmp_path, database_url=url.replace("//spanlife@", f"//{name}@")) as service:
        said = service.command("migrate", check=False).stderr

        assert said.startswith("Error: The database role lacks a right")
        postgres.execute(said.split("`")[1].replace("ROLE", name), url=url)
        migrate(service.database)
        service.database.check_writable()


def test_a_role_that_may_only_read_the_tables_is_not_ready(postgres, name):
    url = postgres.new_database()
    with closing(Database(url)) as owner, closing(Database(url.replace("//spanlife@", f"//{name}@"))) as reader:
        migrate(owner)
        postgres.execute(f"CREATE ROLE {name} LOGIN", f"GRANT SELECT ON ALL TABLES IN SCHEMA public TO {name}", url=url)

        with pytest.raises(Unavailable, match="lacks a right"):
            reader.check_writable()
