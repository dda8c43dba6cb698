"""The parts that every report has alike: where its numbers came from, and what changed since the last run."""

from collections.abc import Iterator
from typing import Any

from spanlife.reports.blocks import TOP_ROWS, Column, Fact, Table
from spanlife.reports.formats import number
from spanlife.reports.language import Language
from spanlife.reports.source import FinishedJob


def provenance_of(job: FinishedJob, say: Language) -> list[Fact]:
    made = job.result["provenance"]
    facts = [
        (say("Analysis", "解析"), made["analysis"]),
        (say("Job", "ジョブ"), job.job_id),
        (say("Computed by", "計算したバージョン"), f"Spanlife {made['product_version']}"),
        (say("As of", "基準日"), made["as_of"]),
        *(
            (
                say("Dataset", "データセット"),
                say("{name}, version {version}, SHA-256 {sha256}", "{name}、第{version}版、SHA-256 {sha256}").format(
                    **d
                ),
            )
            for d in made["datasets"]
        ),
        *((say("Takes the result of job", "結果を引き継いだジョブ"), earlier) for earlier in made["jobs"]),
        (say("Random seed", "乱数シード"), made["seed"]),
        (say("Computing time", "計算時間"), number(made["compute_seconds"], 2) + say(" s", "秒")),
    ]
    return [(name, str(value)) for name, value in facts if value is not None]


def changes_of(job: FinishedJob, say: Language) -> tuple[str, list[Table]]:
    """A summary, which is empty unless a schedule started the job, and the tables of what changed."""
    changes = job.result.get("changes")
    if changes is None:
        return "", []
    previous = changes["previous_job_id"]
    if previous is None:
        return say("This is the schedule's first successful run.", "このスケジュールで最初に成功した実行です。"), []
    figures, rows = len(changes["figures"]), changes["rows"]
    old, new = changes["product_version_before"], job.result["provenance"]["product_version"]
    summary = say.sentences(
        say(f"The last successful run was job {previous}.", f"前回成功した実行はジョブ {previous} です。"),
        say(f"Key figures that changed: {figures}.", f"主要指標のうち{figures}項目が変化しました。")
        if figures
        else say("No key figure changed.", "主要指標に変化はありません。"),
        "" if rows is None else _rows_changed(job, rows, say),
        say("The request was edited.", "解析条件が変更されています。") if changes["request_changed"] else "",
        say(f"Spanlife went from {old} to {new}.", f"Spanlifeは{old}から{new}に更新されています。") if old else "",
    )
    return summary, list(_change_tables(job, say))


def _follows_readings(job: FinishedJob) -> bool:
    return "updates" in job.result["tables"]


def _rows_changed(job: FinishedJob, rows: int, say: Language) -> str:
    if not _follows_readings(job):
        return say(f"Bridges that changed: {rows:,}.", f"変化のあった橋梁は{rows:,}橋です。")
    if not rows:
        return say("No reading changed.", "測定値に変化はありません。") if job.size("updates") else ""
    moved = job.result["changes"]["moved_most"]
    names = say.listed(moved)
    return say.sentences(
        say(f"Members whose readings changed: {rows:,}.", f"測定値に変化のあった部材は{rows:,}部材です。"),
        say(f"Those of {names} moved the risk most.", f"リスクへの影響が大きいのは{names}の測定値です。")
        if moved
        else "",
    )


def _change_tables(job: FinishedJob, say: Language) -> Iterator[Table]:
    def value(figure: Any) -> str:
        if isinstance(figure, bool):
            return say.yes_no(figure)
        return figure if isinstance(figure, str) else number(figure, 6)

    changes, none = job.result["changes"], say("none", "なし")
    before, after = say("Before", "前回"), say("Now", "今回")
    yield Table(
        say("Key figures", "主要指標"),
        [
            Column("name", say("Figure", "項目"), say.terms("figures")),
            Column("before", before, value, none),
            Column("after", after, value, none),
        ],
        changes["figures"],
    )
    yield Table(
        say("Versions of the datasets", "データセットの版"),
        [
            Column("name", say("Dataset", "データセット")),
            Column("version_before", before, missing=none),
            Column("version_after", after, missing=none),
        ],
        changes["datasets"],
    )
    if not changes["rows"]:
        return
    rows = job.table("changes", most=TOP_ROWS)
    key, _, *tracked = rows.columns
    subject, title = say("Bridge", "橋梁"), say("Bridges that changed", "変化のあった橋梁")
    if _follows_readings(job):
        subject, title = say("Member", "部材"), say("Members whose readings changed", "測定値に変化のあった部材")
    columns = [Column(key, subject), Column("change", say("Change", "区分"), say.terms("changes"))]
    for column in tracked:
        name, _, when = column.rpartition("_")
        heading = say.term("figures", name) + say(": ", "：") + (before if when == "before" else after)
        shown = say.terms("statuses") if name == "status" else str if name == "calendar_year" else value
        columns.append(Column(column, heading, shown))
    yield Table(title, columns, rows.to_dicts(), "changes")
