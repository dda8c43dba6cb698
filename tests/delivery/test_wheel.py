"""The wheel, unpacked outside the checkout, is the whole product."""

import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.deployment import Deployment

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


@pytest.fixture
def elsewhere(installed, tmp_path):
    with Deployment(tmp_path) as service:
        service.environment["PYTHONPATH"] = str(installed)
        yield service


def test_the_demo_runs_from_it(elsewhere, installed, tmp_path):
    code = "import spanlife, spanlife_service, spanlife_worker as w; print(spanlife, spanlife_service, w)"
    where = subprocess.run([sys.executable, "-c", code], env=elsewhere.environment, capture_output=True, text=True)
    assert where.stdout.count(installed.parent.name) == 3
    elsewhere.environment["SPANLIFE_DATABASE_URL"] = "the demo must not read this"

    shown = elsewhere.command("demo", cwd=tmp_path).stdout

    assert shown.count("Optimal interval: ") == 2
    for words in ("illustrative", "'reset'", "'renewal'", "Members that carry the risk", "Of 600 bridges"):
        assert words in shown
    with closing(sqlite3.connect(tmp_path / "spanlife-demo" / "spanlife.db")) as kept:
        runs = kept.execute("SELECT analysis FROM jobs WHERE status = 'succeeded'").fetchall()
    assert runs.count(("inspection-plan",)) == runs.count(("repair-programme",)) == 2
