#!/usr/bin/env python3
"""Runs Spanlife from this checkout, in an environment that it sets up for itself in .venv.

python3 run.py demo      Runs the examples through the real service.
python3 run.py test      Runs the tests. Further arguments are passed to pytest.

Other arguments are passed to `spanlife`.
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extras: str) -> None:
    """Installs the pinned versions, unless that is done already for this folder and these pins."""
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    done = ENVIRONMENT / f"ready{extras}-{hashlib.sha256(pins + bytes(ROOT)).hexdigest()[:16]}"
    if done.exists() and PYTHON.exists():
        return
    print(f"Setting up {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr)
    has_pip = PYTHON.exists() and not subprocess.call([PYTHON, "-m", "pip", "--version"], stdout=subprocess.DEVNULL)
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", "--clear", ENVIRONMENT], stdout=sys.stderr):
        sys.exit("The environment could not be made. On Debian and Ubuntu, install python3-venv first.")
    install = ["install", "--quiet", "--disable-pip-version-check", "-c", "constraints.txt", "-e", f".{extras}"]
    if subprocess.call([str(PYTHON), "-m", "pip", *install], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The packages could not be installed; pip's message is above.")
    for stale in ENVIRONMENT.glob("ready*"):
        if stale.name[-16:] != done.name[-16:]:
            stale.unlink()
    done.touch()


def main(words: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before anything has checked the version)
        sys.exit("Spanlife needs Python 3.11 or newer.")
    if words[:1] == ["test"]:
        set_up("[test]")
        os.chdir(ROOT)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each of many processes would compile every module afresh.
        command = [str(PYTHON), "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *words[1:]]
    else:
        set_up("")
        command = [str(PYTHON), "-P", "-m", "spanlife_service", *words]
    if os.name == "nt":
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the command too, which needs time to stop.
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)  # So that signals reach the command itself.


if __name__ == "__main__":
    main(sys.argv[1:])
