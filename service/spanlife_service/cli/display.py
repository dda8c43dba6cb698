"""What the commands print. Users' text is never read as markup."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from spanlife.core import progress
from spanlife.core.notices import by_severity, severity_in_words
from spanlife.core.option_spelling import as_flags
from spanlife.messages import Lang

_STYLES = {"action": "bold red", "caution": "yellow", "note": "dim"}

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


@contextmanager
def progress_bar(label: str, *, keep: bool = False) -> Iterator[progress.Progress]:
    """On standard error. Unless it is to be kept, only a terminal shows it."""
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=err, transient=not keep, disable=not (keep or err.is_terminal)) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)


def write_json(value: object, file: Path | None = None) -> None:
    content = (json.dumps(value, indent=2, ensure_ascii=False) + "\n").encode()
    if file is None:
        sys.stdout.buffer.write(content)  # UTF-8, whatever the console's code page.
    else:
        file.write_bytes(content)


def shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "" if value is None else str(value)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str | None = None) -> None:
    listed = list(rows)
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for position, header in enumerate(headers):
        is_number = any(isinstance(row[position], int | float) for row in listed)
        table.add_column(header, justify="right" if is_number else "left", overflow="fold")
    for row in listed:
        table.add_row(*map(shown, row))
    out.print(table)


def print_warnings(warnings: Iterable[Mapping[str, Any]], console: Console = out, lang: Lang = "en") -> None:
    for notice in by_severity(warnings):
        label = severity_in_words(notice.severity).text(lang)
        console.print(f"{label} ({notice.code}): {as_flags(notice.text(lang))}", style=_STYLES[notice.severity])
