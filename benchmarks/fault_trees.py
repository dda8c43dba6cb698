"""Fault trees beside SCRAM: python -m benchmarks.fault_trees FOLDER_OF_OPEN_PSA_FILES

Spanlife is timed as a worker runs it, in a process that is already up: it reads the file, and finds the top
probability and every event's importance. SCRAM is timed as a command, on the top probability alone, and with its cut
sets limited to one event so that listing them costs it nothing. Its start-up is also shown apart.
"""

import argparse
import shutil
import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

import spanlife
from benchmarks.harness import measured, median_seconds, report
from spanlife.structure.fault_tree.compiled import compile_tree

REPEATS = 3
SIX_DIGITS = 5e-6


def spanlife_probability(file: Path) -> float:
    outcome = spanlife.run("fault-tree", {"fault_tree": {"dataset": "tree"}}, datasets={"tree": file})
    return float(outcome.result["top_probability"])


def scram(*arguments: str | Path) -> None:
    subprocess.run(["scram", *arguments], check=True, capture_output=True)


def compare(file: Path, output: Path) -> tuple[float, float, float]:
    """Spanlife's seconds, SCRAM's seconds, and the relative difference of their probabilities."""
    probability = spanlife_probability(file)
    ours = median_seconds(partial(spanlife_probability, file), REPEATS)
    theirs = median_seconds(partial(scram, "--bdd", "--probability", "true", "-l", "1", "-o", output, file), REPEATS)
    expected = float(ElementTree.parse(output).findall("results/sum-of-products")[0].attrib["probability"])
    return ours, theirs, abs(probability - expected) / (expected or 1)


def beside_scram(files: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs, differences = np.array([compare(file, Path(folder) / "report.xml") for file in files]).T
    start_up = median_seconds(partial(scram, "--version"))

    def both(our_seconds: float, their_seconds: float) -> str:
        return f"{our_seconds * 1000:,.0f} ms against {their_seconds * 1000:,.0f} ms"

    medians = statistics.median(ours), statistics.median(theirs)
    report(f"Median of {len(files)} fault trees, against SCRAM", both(*medians), "faster", medians[0] < medians[1])
    report("The same, less SCRAM's start-up", both(medians[0], medians[1] - start_up))
    report("All trees together", f"{both(ours.sum(), theirs.sum())}; faster on {(ours < theirs).sum()}")
    for what, index in (("Slowest tree", ours.argmax()), ("Worst tree beside SCRAM", (ours / theirs).argmax())):
        report(f"{what} (`{files[index].stem}`)", both(ours[index], theirs[index]))
    worst = differences.max()
    report("Largest relative difference in probability", f"{worst:.1e}", "SCRAM's six digits", worst <= SIX_DIGITS)


def plain_or() -> None:
    p = np.random.default_rng(0).random((5_000, 50, 300)) * 1e-18
    with measured() as usage:
        top = compile_tree(None, [str(member) for member in range(len(p))]).probability(p)
    error = np.abs(top / p.sum(axis=0) - 1).max()
    report("OR of 5,000 members at 15,000 time points", f"{usage.seconds:.2f} s, relative error {error:.0e}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="Open-PSA files, such as the Aralia trees in the SCRAM repository")
    files = sorted(parser.parse_args().folder.glob("*.xml"))
    if not files or not shutil.which("scram"):
        parser.error("This needs a folder of .xml files, and the scram command (Debian's package scram).")
    beside_scram(files)
    plain_or()


if __name__ == "__main__":
    main()
