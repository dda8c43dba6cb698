"""A job as the service shows it and the client reads it."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from typing import Literal, Self

from spanlife.core.analysis import Figure
from spanlife.core.errors import Fault, InvalidInput
from spanlife.core.provenance import DatasetUsed
from spanlife.core.schema import Output
from spanlife.messages import Lang, Message, Params, translated

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
PENDING: tuple[Status, ...] = ("queued", "running")


def status_in_words(status: Status) -> Message:
    return {
        "queued": Message("status.queued"),
        "running": Message("status.running"),
        "succeeded": Message("status.succeeded"),
        "failed": Message("status.failed"),
        "cancelled": Message("status.cancelled"),
    }[status]


class Worded(Output):
    message: str
    """The cause and the remedy, in the language that was asked for."""
    message_id: str | None = None
    """Which message this is, in any language. Null in what release 0.1 stored."""
    params: Params = {}
    """The names and figures in the message."""

    def restored(self) -> Message:
        """It stays in English if it has no ID, or if the catalogue no longer fits it."""
        with suppress(LookupError, TypeError, ValueError):
            return Message.restore(self.message_id or "", self.params)
        return Message("verbatim", text=self.message)

    def in_language(self, lang: Lang) -> Self:
        return self.model_copy(update={"message": translated(self.message, self.message_id, self.params, lang)})


class FieldError(Worded):
    pointer: str | None = None
    """The field of the request, as a JSON pointer."""
    parameter: str | None = None
    """The query, path or header parameter."""
    line: int | None = None
    """The line of the file or the body, counted from 1."""
    column: str | None = None
    """The column of the file, or the position in the line."""

    @classmethod
    def of(cls, fault: Fault) -> Self:
        return cls(
            message=fault.message,
            message_id=fault.message.id,
            params=fault.message.params,
            pointer=fault.pointer,
            line=fault.line,
            column=fault.column,
        )


class JobError(Worded):
    code: Literal["invalid_input", "limit_exceeded", "worker_lost", "internal"]
    """The kind of failure. Branch on this."""
    errors: list[FieldError] = []
    """Each fault in the input, with its place."""

    @classmethod
    def of(cls, error: InvalidInput) -> Self:
        return cls.saying(error.code, error.message, [FieldError.of(fault) for fault in error.faults])

    @classmethod
    def saying(cls, code: str, message: Message, errors: Sequence[FieldError] = ()) -> Self:
        words = {"message": str(message), "message_id": message.id, "params": message.params}
        return cls.model_validate({"code": code, "errors": errors, **words})

    def in_language(self, lang: Lang) -> Self:
        errors = [error.in_language(lang) for error in self.errors]
        return super().in_language(lang).model_copy(update={"errors": errors})


class Job(Output):
    """One run of an analysis."""

    id: str
    """Names the job in every route under `/v1/jobs`."""
    analysis: str
    """The name of the analysis that it runs."""
    status: Status
    """It has ended once this is `succeeded`, `failed` or `cancelled`."""
    progress: float
    """From 0 to 1."""
    attempts: int
    """How often a worker has started it."""
    schedule: str | None
    """The schedule that started it."""
    created_at: datetime
    """When it was submitted."""
    started_at: datetime | None
    """When its latest attempt began."""
    finished_at: datetime | None
    """When it ended, however it ended."""
    error: JobError | None
    """Why it failed."""
    label: str | None = None
    """The text that was given as `label` at submit."""
    datasets: list[DatasetUsed] = []
    """The dataset versions that it runs on, by name."""
    key_figures: dict[str, Figure] | None = None
    """The result's key figures, once it has succeeded. Read the result's warnings before you act on them."""

    def in_language(self, lang: Lang) -> Self:
        return self.model_copy(update={"error": self.error.in_language(lang)}) if self.error else self
