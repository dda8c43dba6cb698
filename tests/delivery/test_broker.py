"""The broker is the one that Spanlife's settings name, and proves it over TLS."""

import shutil
import subprocess
from contextlib import closing

import pytest
import redis as redis_client
from kombu.exceptions import OperationalError

from spanlife import InvalidInput
from spanlife_service.cli.options import load_settings
from spanlife_service.jobs.broker import TASK_NAME, celery_app
from tests.deployment import Deployment
from tests.resilience.jobs import logged
from tests.servers import Redis, eventually, free_port, require
from tests.service.requests import FORECAST


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    """A Redis whose certificate is its own authority, and names `localhost` only. Gives the port and that file."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext"
    files = ["subjectAltName=DNS:localhost", "-keyout", key, "-out", certificate]
    subprocess.run([require(shutil.which("openssl"), "OpenSSL"), *command.split(), *files], check=True)
    options = ["--tls-port", str(port), "--tls-cert-file", certificate, "--tls-key-file", key]
    with closing(Redis(*options, "--tls-auth-clients", "no")):
        yield port, certificate


def publish(url, secure):
    with celery_app(load_settings(broker_url=url.format(*secure)), socket_seconds=10) as app:
        app.conf.broker_transport_options["max_retries"] = 0
        with app.connection_for_write() as connection:  # Not a pooled one, which may have another test's TLS options.
            return app.send_task(TASK_NAME, args=["job"], connection=connection)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("rediss://localhost:{}/0", "self.signed"),
        ("rediss://localhost:{}?", "self.signed"),
        ("rediss://localhost:{}/0?ssl_cert_reqs=", "self.signed"),
        ("rediss://127.0.0.1:{}/0?ssl_ca_certs={}", "mismatch"),
    ],
)
def test_a_certificate_that_is_unknown_or_for_another_name_is_refused(secure, url, cause):
    with pytest.raises(OperationalError, match=f"CERTIFICATE_VERIFY_FAILED.*{cause}"):
        publish(url, secure)


def test_the_check_is_off_only_if_the_url_plainly_says_so(secure):
    assert publish("rediss://localhost:{}/0?ssl_cert_reqs=none", secure).id
    with pytest.raises(InvalidInput, match="ssl_cert_reqs"):
        publish("rediss://localhost:{}/0?ssl_cert_reqs=true", secure)


def test_messages_go_over_tls_to_our_broker_whatever_celerys_variables_say(tmp_path, postgres, secure):
    url = "rediss://localhost:{}/0?ssl_ca_certs={}".format(*secure)
    with closing(Redis()) as other, Deployment(tmp_path, postgres, other, forked=False, log_level="debug") as service:
        foreign = [f"CELERY_{name}" for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND")]
        service.environment |= dict.fromkeys([*foreign, "BROKER_URL"], other.url) | {"SPANLIFE_BROKER_URL": url}
        service.environment["CELERY_CONFIG_MODULE"] = "another_programs_settings"
        with redis_client.Redis.from_url(other.url) as client:
            connections = client.info()["total_connections_received"]

            job_id = service.start().submit("condition-forecast", FORECAST)

            eventually(lambda: logged(service, "message received", job_id=job_id))
            assert service.ended(job_id)["status"] == "succeeded"
            assert client.info()["total_connections_received"] == connections
        assert "CELERY_BROKER_URL is ignored" in service.log_file.read_text()
