"""The examples, through the real service."""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from spanlife import Client
from spanlife.messages import Lang
from spanlife_service.cli import display
from spanlife_service.examples import Example, find_example

app = typer.Typer()

_DATA_FOLDER = "spanlife-demo"
_STOCKS = ("generated-state", "generated-town")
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
    """Run the examples through the service, write a bridge's reports here, and keep all results for the console."""
    bridge, stocks = find_example("long-span-truss"), [find_example(name) for name in _STOCKS]
    # Most of the time goes on starting processes and drawing reports, so those overlap with the analyses.
    with _service() as url, Client(url) as client, ThreadPoolExecutor(max_workers=1) as reporter:
        display.out.print(f"Starting the service at {url}")
        jobs = _submit(client, bridge)
        reports = [reporter.submit(_write_report, client, *job, lang) for job in jobs.items() for lang in ("en", "ja")]
        stock_jobs = [_submit(client, stock) for stock in stocks]
        _print_bridge(client, bridge, jobs)
        for stock, its_jobs in zip(stocks, stock_jobs, strict=True):
            _print_stock(client, stock, its_jobs)
        display.out.print("\nThe bridge's reports, to open in a browser:", style="bold")
        for report in reports:
            display.out.print(str(report.result()), soft_wrap=True)
    display.out.print("\nTo explore the stocks and all these results in the console, run:", style="bold")
    program = "python3 run.py" if Path("run.py").exists() else "spanlife"
    display.out.print(f"{program} serve --data-dir {_DATA_FOLDER}")


@contextmanager
def _service() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # The demo must never touch a real deployment that this shell is set up for.
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("SPANLIFE_")}
    serve = ["serve", "--port", str(port), "--data-dir", _DATA_FOLDER, "--workers", "1"]
    command = [sys.executable, "-P", "-m", "spanlife_service", *serve]
    with subprocess.Popen(command, env=environment | {"SPANLIFE_LOG_LEVEL": "warning"}) as server:
        try:
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def _submit(client: Client, example: Example) -> dict[str, str]:
    """Uploads the example's files, and returns the ID of each step's job."""
    uploaded = set()
    for dataset in example.datasets:
        file = example.folder / dataset.file
        stored = client.upload(dataset.name, file, dataset.kind, append=dataset.name in uploaded, **dataset.options)
        uploaded.add(dataset.name)
        display.out.print(f"Uploaded {dataset.file} to dataset '{dataset.name}', which has {stored['rows']:,} rows")
    return {
        step.name: client.submit(step.analysis, example.request(step), label=f"{example.name}: {step.name}").id
        for step in example.steps
    }


def _write_report(client: Client, step: str, job_id: str, lang: Lang) -> Path:
    file = Path.cwd() / f"spanlife-report-{step}{'' if lang == 'en' else '-ja'}.html"
    client.wait(job_id)
    client.download(job_id, "report", file, lang=lang)
    return file


def _result(client: Client, job_id: str) -> dict[str, Any]:
    with display.progress_bar(f"Job {job_id[:8]}") as progress:
        client.wait(job_id, progress=progress)
    return client.result(job_id)


def _introduce(example: Example) -> None:
    display.out.print(f"\n{example.title}", style="bold underline")
    display.out.print(example.about)


def _print_stock(client: Client, example: Example, jobs: Mapping[str, str]) -> None:
    _introduce(example)
    plan, programme = (_result(client, jobs[step])["key_figures"] for step in ("plan", "programme"))
    display.out.print(
        f"Of {plan['assets']:,} bridges, {plan['at_limit']:,} are poor. The plan needs "
        f"{plan['inspections_per_year']:,.0f} inspections a year. The programme has {programme['projects']:,} "
        f"projects, after which {programme['final_poor_share']:.1%} of the bridges are expected to be poor.",
        style="bold green",
    )


def _print_bridge(client: Client, example: Example, jobs: Mapping[str, str]) -> None:
    _introduce(example)
    for step in example.steps:
        display.out.print(f"\n{_HEADINGS[step.name]}", style="bold")
        request, result = example.request(step), _result(client, jobs[step.name])
        (_print_next_inspection if "risk_limit" in request else _print_interval)(result, request["currency"])
        display.print_warnings(result["warnings"])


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
        (member["member_id"], float(round(member["benefit"])), f"{member['renew_above_mm']:.1f} mm")
        for member in result["members_to_measure"][:_SHOWN_MEMBERS]
    ]
    headers = ["member", f"worth of a reading ({currency})", "renew at a loss above"]
    display.print_table(headers, rows, "Members to measure next")
