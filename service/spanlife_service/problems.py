"""Every way in which the service turns a request down. Each becomes an RFC 9457 problem document."""

from typing import ClassVar

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message


class Problem(Exception):
    """A subclass's docstring describes it in the OpenAPI spec."""

    status: ClassVar[int]
    code: ClassVar[str]
    headers: ClassVar[dict[str, str]] = {}

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


class BadParameters(InvalidInput):
    """Each fault's field is the name of a query, path or header parameter."""


class Unauthorized(Problem):
    """The key is missing, unknown or revoked."""

    status, code, headers = 401, "unauthorized", {"WWW-Authenticate": "Bearer"}


class Forbidden(Problem):
    """The key may only read; or there is no key, and the request is forwarded, or foreign in Host or Origin."""

    status, code = 403, "forbidden"


class NotFound(Problem):
    """There is no such thing."""

    status, code = 404, "not_found"


class JobPending(Problem):
    """The job is still queued or running."""

    status, code, headers = 409, "job_pending", {"Retry-After": "1"}


class JobEnded(Problem):
    """The job has ended, in a way that rules this out."""

    status, code = 409, "job_ended"


class InUse(Problem):
    """Something else depends on it, so it cannot be deleted."""

    status, code = 409, "in_use"


class VersionMismatch(Problem):
    """The dataset's latest version is not the one in If-Match."""

    status, code = 412, "version_mismatch"


class TooLarge(Problem):
    """The body is larger than its limit."""

    status, code = 413, "limit_exceeded"


class QueueFull(Problem):
    """Too many jobs are waiting."""

    status, code, headers = 429, "queue_full", {"Retry-After": "10"}


class Internal(Problem):
    """A fault in the service. The log holds the details, under the request's ID."""

    status, code = 500, "internal"


class Unavailable(Problem):
    """The database cannot be reached, is too busy, or cannot be written to."""

    status, code, headers = 503, "unavailable", {"Retry-After": "5"}


class StorageFull(Problem):
    """The disk is full. Nothing was stored."""

    status, code = 507, "storage_full"
