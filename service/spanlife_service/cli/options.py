"""Options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer
from pydantic import ValidationError

from spanlife import InvalidInput
from spanlife.core.datasets import ReadOptions
from spanlife.core.errors import Fault
from spanlife.core.json_input import load_json
from spanlife.core.option_spelling import REPEATABLE
from spanlife.core.validation import message_of
from spanlife.messages import Message

if TYPE_CHECKING:
    from spanlife_service.settings import Settings
    from spanlife_service.store.database import Database

DataDir = Annotated[
    Path | None,
    typer.Option(help="The folder of the SQLite database.", show_default="SPANLIFE_DATA_DIR, or spanlife-data"),
]
ExistingFile = Annotated[Path, typer.Argument(exists=True, dir_okay=False)]
AnalysisName = Annotated[str, typer.Argument(help="Such as inspection-interval; `spanlife analyses` lists them.")]


def load_settings(**given: Any) -> "Settings":
    from spanlife_service.settings import Settings

    try:
        return Settings(**{name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        faults = [Fault(message_of(detail), (f"SPANLIFE_{detail['loc'][0]}".upper(),)) for detail in error.errors()]
        raise InvalidInput.of(faults) from None


def open_database(data_dir: Path | None) -> "Database":
    from spanlife_service.store.migration import open_store

    return open_store(load_settings(data_dir=data_dir))


def json_object(file: Path) -> dict[str, Any]:
    value = load_json(file.read_bytes())
    if not isinstance(value, dict):
        raise InvalidInput(Message("command.not_an_object", file=file))
    return value


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command that takes `**options` one flag for each of an upload's options."""
    signature = inspect.signature(command)
    own = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
    flags = []
    for name, field in ReadOptions.model_fields.items():
        is_switch = field.annotation is bool
        kind: Any = list[str] | None if name in REPEATABLE else bool | None if is_switch else str | None
        names = [f"--{name.replace('_', '-')}"] if is_switch else []
        choices = [word for part in (field.annotation, *get_args(field.annotation)) for word in get_args(part)]
        metavar = "|".join(word for word in choices if isinstance(word, str)) or None
        option = typer.Option(*names, help=field.description, metavar=metavar, rich_help_panel="How to read the file")
        annotation = Annotated[kind, option]
        flags.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation))

    @functools.wraps(command)
    def flagged(**given: Any) -> None:
        command(**{name: value for name, value in given.items() if value or name not in ReadOptions.model_fields})

    flagged.__signature__ = signature.replace(parameters=[*own, *flags])  # type: ignore[attr-defined]
    flagged.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *flags)}
    return flagged
