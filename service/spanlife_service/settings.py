"""Settings, from SPANLIFE_* environment variables. docs/deployment.md lists them."""

import os
import re
from pathlib import Path
from typing import Annotated
from urllib.parse import parse_qs, urlsplit

from pydantic import Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from spanlife.messages import Message

WORKER_COMMAND = ("-P", "-m", "spanlife_worker")
"""Python's arguments for a worker. The service starts workers as processes, and never imports them."""

_CERTIFICATE_CHECKS = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")
# A root path that began with one of these could not be told from a route.
_OWN_PATHS = ("v1", "console", "docs", "static-offline-docs", "openapi.json", "healthz", "readyz", "metrics")


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="SPANLIFE_", env_ignore_empty=True, hide_input_in_errors=True)

    data_dir: Path = Path("spanlife-data")
    database_url: SecretStr | None = None
    broker_url: SecretStr | None = None
    queue: str = "spanlife"
    root_path: str = ""
    workers: Annotated[int, Field(ge=0, le=256)] = min(os.cpu_count() or 1, 4)
    lease_seconds: Annotated[float, Field(ge=0.5, le=86_400)] = 30
    shutdown_seconds: Annotated[float, Field(ge=0, le=86_400)] = 5
    job_seconds: Annotated[float, Field(gt=0)] = 1800
    job_memory_mb: Annotated[int, Field(gt=0)] = 4096
    max_waiting_jobs: Annotated[int, Field(gt=0)] = 1000
    retention_days: Annotated[float, Field(gt=0, le=36_500)] | None = None
    map_tiles: str | None = None
    map_credit: str = ""
    version_retention_days: Annotated[float, Field(gt=0, le=36_500)] | None = None
    log_level: Annotated[str, Field(pattern="(?i)^(debug|info|warning|error)$")] = "info"

    @field_validator("database_url")
    @classmethod
    def _check_database_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith("sqlite:///"):
            _check_url(url, r"postgres(ql(\+psycopg)?)?", r"(/[^@]*)?", "postgresql://USER:PASSWORD@HOST:5432/DATABASE")
        return url

    @field_validator("broker_url")
    @classmethod
    def _check_broker_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url:
            _check_url(url, "rediss?", r"(/\d*)?", "redis://:PASSWORD@HOST:6379/0")
            # Celery takes any other word to mean that nothing is checked.
            checks = parse_qs(urlsplit(url.get_secret_value()).query).get("ssl_cert_reqs", [])
            if not set(checks) <= set(_CERTIFICATE_CHECKS):
                raise ValueError(Message("setting.bad_certificate_check"))
        return url

    @field_validator("root_path")
    @classmethod
    def _check_root_path(cls, path: str) -> str:
        path = path.removesuffix("/")
        if not re.fullmatch(r"(/(?!\.)[\w.~-]+)*", path, re.ASCII):
            raise ValueError(Message("setting.bad_root_path"))
        if (first := path[1:].partition("/")[0]) in _OWN_PATHS:
            raise ValueError(Message("setting.root_path_taken", name=first))
        return path

    @field_validator("map_tiles")
    @classmethod
    def _check_map_tiles(cls, address: str | None) -> str | None:
        """Its origin goes into the console's Content-Security-Policy."""
        if address is not None:
            well_formed = re.fullmatch(r"https?://[A-Za-z0-9.-]+(:\d{1,5})?/\S+", address, re.ASCII)
            if not well_formed or set(re.findall(r"\{(.*?)\}", address)) != {"z", "x", "y"}:
                raise ValueError(Message("setting.bad_map_tiles"))
        return address

    @property
    def sqlite_file(self) -> Path:
        return self.data_dir.resolve() / "spanlife.db"

    @property
    def sql_url(self) -> str:
        if self.database_url is not None:
            return self.database_url.get_secret_value()
        return f"sqlite:///{self.sqlite_file}"


def _check_url(url: SecretStr, scheme: str, path: str, form: str) -> None:
    """A driver would take part of an unescaped password for the host or the port, and print it in its error."""
    try:
        parts = urlsplit(url.get_secret_value())
        sound = parts.port != 0 and parts.netloc.count("@") <= 1 and not parts.fragment
        sound = sound and not (parts.netloc and "@" in parts.query and not parts.path)
    except ValueError:
        sound = False
    if not (sound and re.fullmatch(scheme, parts.scheme) and re.fullmatch(path, parts.path)):
        raise ValueError(Message("setting.bad_url", form=form))
