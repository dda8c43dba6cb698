"""A job as the service shows it and the client reads it."""

from datetime import datetime
from typing import Literal, Self

from spanlife.core.errors import Fault, InvalidInput
from spanlife.core.schema import Output
from spanlife.messages import Params

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
PENDING: tuple[Status, ...] = ("queued", "running")


class FieldError(Output):
    message: str
    message_id: str | None = None
    """Which message this is, in any language. Null in what release 0.1 stored."""
    params: Params = {}
    """The names and figures in the message."""
    pointer: str | None = None
    """The field of the request, as a JSON pointer."""
    parameter: str | None = None
    """The query, path or header parameter."""
    line: int | None = None
    column: str | None = None

    @classmethod
    def of(cls, fault: Fault) -> Self:
        return cls(
            message=fault.message,
            message_id=getattr(fault.message, "id", None),
            params=getattr(fault.message, "params", {}),
            pointer=fault.pointer,
            line=fault.line,
            column=fault.column,
        )


class JobError(Output):
    code: Literal["invalid_input", "limit_exceeded", "worker_lost", "internal"]
    message: str
    errors: list[FieldError] = []

    @classmethod
    def of(cls, error: InvalidInput) -> Self:
        errors = [FieldError.of(fault) for fault in error.faults]
        return cls.model_validate({"code": error.code, "message": str(error), "errors": errors})


class Job(Output):
    id: str
    analysis: str
    status: Status
    progress: float
    """From 0 to 1."""
    attempts: int
    schedule: str | None
    """The schedule that started it."""
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    error: JobError | None
