"""Reports of the largest results, and the workbook of a national plan. All the inputs are generated.

python -m benchmarks.reports [BRIDGES]
"""

import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import psutil
import xlsxwriter

import spanlife
from benchmarks.harness import measured, report
from benchmarks.plan import NATIONAL
from benchmarks.seismic import stock_files
from spanlife.analyses.registry import ANALYSES
from spanlife.reports.source import FinishedJob
from spanlife.reports.workbook import write_workbook


def run(analysis: str, datasets: dict, **changes: object) -> spanlife.Outcome:
    return spanlife.run(analysis, {**ANALYSES[analysis].example, **changes}, datasets=datasets)


def plan(bridges: int) -> spanlife.Outcome:
    rows = (f"b{n},{2020 + n % 5}-{1 + n % 12:02}-15,{('I', 'II', 'III')[n % 3]}\n" for n in range(bridges))
    stock = "".join(["asset_id,date,rating\n", *rows]).encode()
    return run("inspection-plan", {"stock": stock}, inspections={"dataset": "stock"})


def seismic(bridges: int) -> spanlife.Outcome:
    files = stock_files(bridges)
    files["curves"] = spanlife.read_dataset(files["curves"], "hazard_curves", values="annual_rates")
    inputs = {"bridges": {"dataset": "bridges"}, "hazard_curve": {"dataset": "curves"}}
    return run("seismic-risk", files, intensity_unit="g", sources=[], **inputs)


def of_members(analysis: str, count: int, group: str) -> spanlife.Outcome:
    rows = (f"m{n},{group},{10 + n % 20},{30 + n % 7}%\n" for n in range(count))
    members = "".join(["member_id,group,thickness_mm,limit_live\n", *rows]).encode()
    shorter = {"intervals_years": [2, 5, 10], "sensitivity": False} if analysis == "inspection-interval" else {}
    return run(analysis, {"members": members}, members={"dataset": "members"}, **shorter)


def time_report(what: str, outcome: spanlife.Outcome) -> None:
    outcome.report("en")  # Loads Matplotlib and the fonts.
    started = time.process_time()
    size = len(outcome.report("ja").encode())
    report(f"Report of {what}", f"{time.process_time() - started:.1f} s of CPU, {size / 1e3:.0f} kB")


def cell_by_cell_seconds(outcome: spanlife.Outcome) -> float:
    """The CPU time of writing each cell with XlsxWriter, as release 0.1 did, scaled up from a tenth of the rows."""
    started = time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        options = {"constant_memory": True, "tmpdir": folder, "default_date_format": "yyyy-mm-dd"}
        with xlsxwriter.Workbook(Path(folder) / "cells.xlsx", options) as book:
            for table in outcome.tables.values():
                sheet = book.add_worksheet()
                writers = {str: sheet.write_string, bool: sheet.write_boolean, date: sheet.write_datetime}
                for number, row in enumerate(table.gather_every(10).iter_rows()):
                    for column, value in enumerate(row):
                        if value is not None:
                            writers.get(type(value), sheet.write_number)(number, column, value)
    return 10 * (time.process_time() - started)


def time_workbook(what: str, outcome: spanlife.Outcome) -> None:
    before_gb, started = psutil.Process().memory_info().rss / 1e9, time.process_time()
    with tempfile.TemporaryDirectory() as folder, measured() as usage:
        size = write_workbook(FinishedJob.of(outcome), Path(folder)).stat().st_size
    seconds, growth_mb = time.process_time() - started, max(usage.peak_gb - before_gb, 0) * 1e3
    report(f"Workbook of {what}", f"{seconds:.0f} s of CPU, {size / 1e6:.0f} MB, {growth_mb:.0f} MB more memory")
    ratio = cell_by_cell_seconds(outcome) / seconds
    report("Its speed, over writing cell by cell with XlsxWriter", f"{ratio:.1f}", "4", ratio >= 4)


def main(bridges: int) -> None:
    time_report("the seismic risk of 10,000 bridges", seismic(10_000))
    time_report("the interval for 20,000 members", of_members("inspection-interval", 20_000, "steel"))
    time_report("the lives of 20,000 members", of_members("corrosion-life", 20_000, "chord"))
    national = plan(bridges)
    time_report(f"a plan for {bridges:,} bridges", national)
    time_workbook(f"a plan for {bridges:,} bridges", national)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else NATIONAL)
