"""What differs on Windows, as far as another system can emulate it."""

import sqlite3
import threading
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from spanlife.structure.fault_tree.compiled import compile_tree
from spanlife_service.keys.store import create_key, list_keys
from spanlife_service.store.backup import back_up, restore
from spanlife_service.store.database import Database
from spanlife_service.store.migration import migrate
from tests.deployment import Deployment
from tests.fault_tree.trees import gate, tree_of
from tests.service.requests import FORECAST

ROOT = Path(__file__).parents[2]


def test_a_large_fault_tree_asks_for_a_stack_that_windows_grants(monkeypatch):
    set_size, asked = threading.stack_size, []

    def as_on_windows(size=0):
        if size >= 0x10000000:  # THREAD_MAX_STACKSIZE, in CPython's thread_nt.h
            raise ValueError(f"size not valid: {size} bytes")
        asked.append(size)
        return set_size(size)

    monkeypatch.setattr(threading, "stack_size", as_on_windows)
    gates = {f"g{i}": gate("and", f"e{i}", f"e{i + 1}") for i in range(600)}
    tree = tree_of(gates | {"top": gate("or", *gates)})

    assert compile_tree(tree, tree.basic_events).diagram_nodes > 600
    assert max(asked) > 200 * 2**20


@pytest.mark.parametrize(("code_page", "shown"), [("cp1252", "\\u6a4bé"), ("cp932", "橋\\xe9")])
def test_redirected_output_escapes_what_the_code_page_lacks(tmp_path, code_page, shown):
    with Deployment(tmp_path) as service:
        migrate(service.database)
        create_key(service.database, "橋é", "read")
        service.environment["PYTHONIOENCODING"] = code_page

        for words in (["list"], ["revoke", "橋é"]):  # Through Rich, and through a plain print.
            assert shown in service.command("keys", *words, encoding=code_page).stdout


def test_a_restore_leaves_sqlite_no_network_path_to_open(tmp_path, monkeypatch):
    """SQLite refuses file://server/share, the URI that Windows gives a file on a share."""
    (tmp_path / "share").mkdir()
    file = tmp_path / "share" / "backup.db"
    with closing(Database(f"sqlite:///{tmp_path}/a.db")) as source:
        migrate(source)
        create_key(source, "kept", "read")
        back_up(source, file)
    connect = sqlite3.connect

    def as_on_windows(name, **options):
        return connect(str(name).replace(f"file://{file.parent}", "file://server/share"), **options)

    monkeypatch.setattr(sqlite3, "connect", as_on_windows)
    with closing(Database(f"sqlite:///{tmp_path}/b.db")) as target:
        restore(file, target)

        assert [key.name for key in list_keys(target)] == ["kept"]


@pytest.mark.parametrize(
    ("system", "machine", "wanted"),
    [("win32", "ARM64", False), ("win32", "AMD64", True), ("darwin", "arm64", True), ("linux", "aarch64", True)],
)
def test_psycopg_is_left_out_on_windows_on_arm_only(system, machine, wanted):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lines = [line for line in (*declared, *(ROOT / "constraints.txt").read_text().splitlines()) if "psycopg" in line]
    platform = {"sys_platform": system, "platform_machine": machine}

    assert [Requirement(line).marker.evaluate(platform) for line in lines] == [wanted] * 3


def test_without_psycopg_sqlite_works_and_postgresql_is_refused_with_the_reason(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['psycopg'] = None")
    with Deployment(tmp_path) as service:
        service.environment["PYTHONPATH"] = str(tmp_path)
        assert service.start().ended(service.submit("condition-forecast", FORECAST))["status"] == "succeeded"

        service.environment["SPANLIFE_DATABASE_URL"] = f"postgresql://127.0.0.1:{service.port}/none"
        assert service.command("migrate", check=False).stderr.startswith("Error: PostgreSQL needs the package psycopg")
