"""The catalogue's entries, read from one TOML file for each area of the product."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal, get_args

Lang = Literal["en", "ja"]
Severity = Literal["action", "caution", "note"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""The most severe first."""


@dataclass(frozen=True)
class Entry:
    en: str
    ja: str
    severity: Severity | None = None
    """Only a warning has one."""


@cache
def catalogue() -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for file in (files(__package__) / "catalogue").iterdir():
        for message_id, entry in tomllib.loads(file.read_text(encoding="utf-8")).items():
            if message_id in entries:
                raise ValueError(f"Message '{message_id}' is in two files of the catalogue.")
            entries[message_id] = Entry(**entry)
    return entries


@cache
def severity_by_code() -> dict[str, Severity]:
    """The highest among each code's messages."""
    return {
        message_id.partition(".")[0]: severity
        for severity in reversed(SEVERITIES)
        for message_id, entry in catalogue().items()
        if entry.severity == severity
    }


@cache
def japanese_by_code() -> dict[str, str]:
    """For warnings that release 0.1 stored, which have no ID."""
    return tomllib.loads((files(__package__) / "stored_without_id.toml").read_text(encoding="utf-8"))
