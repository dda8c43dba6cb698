"""The example, through the real service."""

import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from spanlife import Client
from spanlife_service.cli import display
from spanlife_service.examples import find_example

app = typer.Typer()

_HEADINGS = {
    "renewal": "Repair model 'renewal': only a member that is found worn is renewed, at full price",
    "reset": "Repair model 'reset', as published: a member at risk restarts as new, at its expected repair cost",
    "before-survey": "The same bridge at 12 years, under 'renewal' and a risk limit, with nothing known of its members",
    "after-survey": "After a survey of every member. The readings are generated, not measured",
}
_SHOWN_INTERVALS = {1, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 50}
_SHOWN_MEMBERS = 5


@app.command()
def demo() -> None:
    """Start the service on loopback, run the example through it, and write its reports here."""
    example = find_example("long-span-truss")
    display.out.print(example.title, style="bold")
    display.out.print(f"{example.about}\n")
    with _temporary_service() as url, Client(url) as client:
        display.out.print(f"Starting the service at {url}")
        for dataset in example.datasets:
            stored = client.upload(dataset.name, example.folder / dataset.file, dataset.kind, **dataset.options)
            display.out.print(f"Uploaded {dataset.file} as dataset '{dataset.name}': {stored['rows']} rows")
        jobs = {}
        for step in example.steps:
            display.out.print(f"\n{_HEADINGS[step.name]}", style="bold")
            request = example.request(step)
            job = client.submit(step.analysis, request)
            with display.progress_bar(f"Job {job.id[:8]}", keep=True) as progress:
                client.wait(job.id, progress=progress)
            result = client.result(job.id)
            (_print_next_inspection if "risk_limit" in request else _print_interval)(result, request["currency"])
            display.print_warnings(result["warnings"])
            jobs[step.name] = job.id
        _write_reports(client, jobs)


def _write_reports(client: Client, jobs: Mapping[str, str]) -> None:
    display.out.print("\nReports, to open in a browser:", style="bold")
    for name, job_id in jobs.items():
        for lang, suffix in (("en", ""), ("ja", "-ja")):
            file = Path.cwd() / f"spanlife-report-{name}{suffix}.html"
            client.download(job_id, "report", file, lang=lang)
            display.out.print(str(file), soft_wrap=True)


@contextmanager
def _temporary_service() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # The demo must never touch a real deployment that this shell is set up for.
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("SPANLIFE_")}
    with tempfile.TemporaryDirectory(prefix="spanlife-demo-", ignore_cleanup_errors=True) as folder:
        serve = ["serve", "--port", str(port), "--data-dir", folder, "--workers", "1"]
        command = [sys.executable, "-P", "-m", "spanlife_service", *serve]
        with subprocess.Popen(command, env=environment | {"SPANLIFE_LOG_LEVEL": "warning"}) as server:
            try:
                yield f"http://127.0.0.1:{port}"
            finally:
                server.terminate()


def _print_interval(result: Mapping[str, Any], currency: str) -> None:
    best, near = result["optimal_interval_years"], result["near_optimal_intervals_years"]
    costs = [
        (
            row["interval_years"],
            row["inspection_cost"],
            row["repair_cost"],
            row["initial_cost"] + row["periodic_cost"],
            row["risk_cost"],
            row["total_cost"],
            "least" if row["interval_years"] == best else "",
        )
        for row in result["intervals"]
        if row["interval_years"] in {*_SHOWN_INTERVALS, *near}
    ]
    headers = ["years", "inspection", "repair", "other", "risk", "total", ""]
    display.print_table(headers, costs, f"Discounted cost by interval ({currency})")
    within = ", ".join(map(str, near))
    display.out.print(f"Optimal interval: {best} years (within 1% of its cost: {within})\n", style="bold green")
    members = sorted(result["members"], key=lambda member: -member["risk_share"])[:_SHOWN_MEMBERS]
    risks = [(member["member_id"], f"{member['risk_share']:.1%}", member["monitoring_benefit"]) for member in members]
    display.print_table(["member", "share of the risk", "benefit of monitoring"], risks, "Members that carry the risk")


def _print_next_inspection(result: Mapping[str, Any], currency: str) -> None:
    wait, best = result["next_inspection_years"], result["optimal_interval_years"]
    answer = f"It can wait {wait} years, until {result['next_inspection_date']}." if wait else "It cannot wait."
    if best is not None:
        answer += f" The cheapest plan inspects in year {result['first_inspection_years']}, then every {best} years."
    display.out.print(f"{answer}\n", style="bold green")
    rows = [
        (member["member_id"], round(member["benefit"]), f"{member['renew_above_mm']:.1f} mm")
        for member in result["members_to_measure"][:_SHOWN_MEMBERS]
    ]
    headers = ["member", f"worth of a reading ({currency})", "renew at a loss above"]
    display.print_table(headers, rows, "Members to measure next")
