"""Reads a generated national inventory file, then appends a later year's, with each file's bytes held in memory.

python -m benchmarks.reading [--bridges N] [--snbi]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.harness import measured, report
from spanlife.core.datasets import Dataset, ReadOptions
from spanlife.readers.reading import read_file

TARGET_SECONDS, TARGET_GB = 15, 2


def main() -> None:
    parser = argparse.ArgumentParser(description="Times the reading of two national inventory files.")
    parser.add_argument("--bridges", type=int, default=620_000)
    parser.add_argument("--snbi", action="store_true", help="Make the later file gzipped SNBI JSON.")
    arguments = parser.parse_args()
    bridges = arguments.bridges
    with tempfile.TemporaryDirectory() as folder:
        files = {2019: Path(folder, "2019.txt"), 2022: Path(folder, "2022.json.gz" if arguments.snbi else "2022.txt")}
        # In another process, so that the generator's memory is not counted.
        for year, file in files.items():
            subprocess.run([sys.executable, "-m", "benchmarks.inventory", str(bridges), str(year), file], check=True)
        first = read(files[2019], bridges, None)
        read(files[2022], bridges, first)


def read(file: Path, bridges: int, previous: Dataset | None) -> Dataset:
    content, cpu_before = file.read_bytes(), time.process_time()
    with measured() as usage:
        dataset = read_file(content, "inspections", ReadOptions(), previous)
    if dataset.report.assets != bridges:
        raise SystemExit(f"Read {dataset.report.assets} bridges of {bridges}.")
    what = f"{'Append' if previous else 'Read'} a {len(content) / 1e6:.0f} MB {dataset.report.format.upper()} file"
    figures = f"{usage.seconds:.1f} s ({time.process_time() - cpu_before:.1f} s of CPU), {usage.peak_gb:.2f} GB"
    what += f" ({bridges:,} bridges; {dataset.report.rows:,} records in all)"
    if previous:
        report(what, figures)
    else:
        met = usage.seconds <= TARGET_SECONDS and usage.peak_gb <= TARGET_GB
        report(what, figures, f"about {TARGET_SECONDS} s and {TARGET_GB} GB", met)
    return dataset


if __name__ == "__main__":
    main()
