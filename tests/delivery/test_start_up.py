"""What keeps the start of a command or a worker short."""

import subprocess
import sys

from alembic.script import ScriptDirectory

from spanlife_service.resources import resource_folder
from spanlife_service.store import migration
from tests.deployment import clean_environment


def test_the_migrations_file_names_give_alembics_own_order():
    scripts = ScriptDirectory(resource_folder("migrations")).walk_revisions()

    assert migration._revisions() == [script.revision for script in scripts]


def test_a_worker_itself_loads_no_analysis_and_no_heavy_library():
    code = "import sys, spanlife_worker.__main__; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], env=clean_environment(), capture_output=True, text=True)
    loaded = set(done.stdout.split())

    assert {name for name in loaded if name.startswith("spanlife.analyses.")} == {"spanlife.analyses.registry"}
    assert not {"numpy", "scipy", "polars", "alembic"} & loaded
