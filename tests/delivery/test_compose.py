"""No container engine is needed: the compose file's own commands and settings run as plain processes."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from spanlife_service.settings import Settings
from tests.deployment import SPANLIFE, Deployment, clean_environment
from tests.servers import Postgres, eventually, free_port, require
from tests.service.requests import FORECAST

ROOT = Path(__file__).parents[2]
SECRETS = {"POSTGRES_PASSWORD": "first-secret", "REDIS_PASSWORD": "second-secret"}


def compose_config(**secrets):
    program = require(shutil.which("docker-compose", path=Path(sys.executable).parent), "the lint extra's compose")
    command = [program, "--env-file", os.devnull, "config", "--format", "json"]
    environment = {name: value for name, value in clean_environment().items() if name not in SECRETS}
    return subprocess.run(command, cwd=ROOT, env=environment | secrets, capture_output=True, text=True)


@pytest.fixture(scope="module")
def services():
    return json.loads(compose_config(**SECRETS).stdout)["services"]


@pytest.mark.parametrize("secret", SECRETS)
def test_no_secret_has_a_default(secret):
    done = compose_config(**{name: value for name, value in SECRETS.items() if name != secret})

    assert done.returncode != 0
    assert secret in done.stderr


def test_only_the_api_is_published(services):
    assert [name for name, service in services.items() if "ports" in service] == ["api"]


def test_every_setting_reaches_every_container():
    """A new setting needs a line in docker-compose.yml."""
    fixed = {"database_url", "broker_url", "data_dir", "workers"}
    given = {f"SPANLIFE_{name.upper()}": f"my {name}" for name in Settings.model_fields.keys() - fixed}

    services = json.loads(compose_config(**SECRETS, **given).stdout)["services"]

    for name in ("migrate", "api", "worker"):
        assert {key: services[name]["environment"].get(key) for key in given} == given


def test_backups_go_to_a_volume_that_the_images_user_may_write(services):
    for name in ("api", "migrate"):
        assert [(mount["type"], mount["target"]) for mount in services[name]["volumes"]] == [("volume", "/backups")]
    # A new volume takes its owner from the image's folder.
    assert re.search(r"install --directory --owner spanlife .*/backups", (ROOT / "Dockerfile").read_text())


def test_the_commands_and_settings_make_a_working_service(services, tmp_path):
    require(shutil.which("redis-server"), "Redis")
    redis_port = free_port()
    with closing(Postgres()) as postgres, Deployment(tmp_path, forked=False) as service:
        made = services["postgres"]["environment"]
        (postgres.folder / "data" / "pg_hba.conf").write_text("host all all 127.0.0.1/32 scram-sha-256\n")
        postgres.execute(
            f"ALTER ROLE {made['POSTGRES_USER']} PASSWORD '{made['POSTGRES_PASSWORD']}'",
            f"CREATE DATABASE {made['POSTGRES_DB']}",
            "SELECT pg_reload_conf()",
        )
        # Only the addresses change: everything listens on loopback, on a free port.
        places = {"postgres:5432": f"127.0.0.1:{postgres.port}", "redis:6379": f"127.0.0.1:{redis_port}"}
        places |= {"0.0.0.0": "127.0.0.1", "8000": str(service.port)}

        def here(text):
            return re.sub("|".join(map(re.escape, places)), lambda match: places[match[0]], text)

        def start(name, *more):
            program, *words = map(here, services[name]["command"])
            settings = {key: here(value) for key, value in services[name].get("environment", {}).items()}
            service.environment = clean_environment() | settings
            return service.spawn([*(SPANLIFE if program == "spanlife" else [program]), *words, *more])

        start("redis", "--bind", "127.0.0.1", "--port", str(redis_port), "--dir", str(tmp_path))
        assert start("migrate").wait() == 0
        key = service.command("keys", "create", "first", "--scope", "write").stdout.splitlines()[-1]
        service.http.headers["Authorization"] = f"Bearer {key}"
        for _ in range(services["worker"]["deploy"]["replicas"]):
            start("worker")
        api = start("api")
        health = json.loads(
            here(re.search(r"HEALTHCHECK.*?CMD (\[.*?\])\n", (ROOT / "Dockerfile").read_text(), re.S)[1])
        )

        def is_healthy():
            return subprocess.run([sys.executable, *health[1:]], capture_output=True, env={}).returncode == 0

        eventually(is_healthy)
        assert service.ended(service.submit("condition-forecast", FORECAST))["status"] == "succeeded"
        assert list(tmp_path.glob("appendonly*"))
        assert not any(secret in service.log_file.read_text() for secret in SECRETS.values())
        api.terminate()
        assert api.wait() == 0
        assert not is_healthy()


def test_with_a_key_it_binds_beyond_loopback(tmp_path):
    # In a network namespace of its own, so that nothing is exposed.
    isolated = ["unshare", "--net"]
    require(shutil.which("unshare") and not subprocess.call([*isolated, "true"], stderr=subprocess.DEVNULL), "unshare")
    with Deployment(tmp_path) as service:
        service.command("keys", "create", "first", "--scope", "read")
        service.spawn([*isolated, *SPANLIFE, "serve", "--host", "0.0.0.0", "--workers", "0"])
        eventually(lambda: any(entry.get("url") == "http://0.0.0.0:8000" for entry in service.log()))
