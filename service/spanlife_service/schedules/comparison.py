"""Sets a scheduled run beside the schedule's last successful one: what it starts from, and what changed."""

from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from spanlife.analyses.registry import find_analysis
from spanlife.core.analysis import Analysis
from spanlife.core.changes import FIRST_RUN, changed_rows, compare
from spanlife.execution import Outcome
from spanlife_service.jobs.results import result_table
from spanlife_service.schedules.store import last_success
from spanlife_service.store.database import Database
from spanlife_service.store.tables import jobs


def with_last_rows(database: Database, schedule: str, analysis: Analysis[Any, Any], request: Any) -> Any:
    """`request` is JSON. It is returned as it is, unless the analysis starts from its last run."""
    tracked = analysis.tracked
    if not tracked or not tracked.carried_in or request.get(tracked.carried_in) is not None:
        return request
    with database.read() as connection:
        previous = last_success(connection, schedule, analysis.name)
    if not previous:
        return request
    rows = result_table(database, previous.id, tracked.name).whole().select(tracked.key, *tracked.columns)
    return request | {tracked.carried_in: rows.to_dicts()}


def with_changes(database: Database, job_id: str, schedule: str, outcome: Outcome) -> Outcome:
    analysis = find_analysis(outcome.result["provenance"]["analysis"])
    with database.read() as connection:
        previous = last_success(connection, schedule, analysis.name)
        fingerprint = connection.scalar(sa.select(jobs.c.fingerprint).where(jobs.c.id == job_id))
    tables, changes = dict(outcome.tables), FIRST_RUN
    if tracked := analysis.tracked:
        after = tables[tracked.name]
        before = after
        if previous:  # A run of an earlier release may lack the table.
            is_stored = tracked.name in previous.digest["tables"]
            before = result_table(database, previous.id, tracked.name).whole() if is_stored else after.clear()
        tables["changes"] = changed_rows(tracked, before, after)
    if previous:
        rows = (tracked, tables["changes"]) if tracked else None
        changes = compare(previous.id, previous.digest, outcome.result, previous.fingerprint != fingerprint, rows)
    sizes = {name: table.height for name, table in tables.items()}
    return replace(outcome, result=outcome.result | {"tables": sizes, "changes": changes.model_dump()}, tables=tables)
