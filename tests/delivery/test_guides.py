"""The guides' examples, run as they are printed."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.deployment import Deployment
from tests.servers import require

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_blocks(page, language, service, folder):
    """A page's blocks of one language, as one program."""
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.S)
    shutil.copytree(ROOT / "examples", folder / "examples")
    if language == "bash":
        require(all(map(shutil.which, ("bash", "curl", "jq"))), "bash, curl or jq")
    interpreter = ["bash", "-euo", "pipefail", "-c"] if language == "bash" else [sys.executable, "-c"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = service.environment | {"SPANLIFE_URL": service.url, "PATH": path, "NO_PROXY": "127.0.0.1"}
    done = subprocess.run(
        [*interpreter, "\n".join(blocks)], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("page", "language", "printed"),
    [
        ("integration.md", "bash", '"optimal_interval_years": 11'),
        ("integration.md", "python", "httpx: 11 years\nclient: 11 years"),
        ("guide-repairs.md", "bash", '"beyond_money": 0'),
        ("library.md", "bash", "total_cost"),
        ("library.md", "python", "11 years"),
        ("stock-model.md", "python", "upper_bound"),
        ("nightly.md", "bash", "dataset 'chords' went from version 1 to 2"),
    ],
)
def test_a_guides_examples_run(tmp_path, page, language, printed):
    with Deployment(tmp_path / "service") as service:
        assert printed in run_blocks(page, language, service if page == "library.md" else service.start(), tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
