"""Errors as RFC 9457 problem documents, in replies and in the spec."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

from fastapi import Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from spanlife.core.errors import Fault, InvalidInput
from spanlife.core.job import FieldError
from spanlife.core.schema import Output
from spanlife.core.validation import MAX_FAULTS, message_of
from spanlife.messages import Message, Params
from spanlife_service import logs
from spanlife_service.problems import BadParameters, Internal, Problem
from spanlife_service.web.language import reply_language

logger = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"


class ProblemDocument(Output):
    type: str
    """`urn:spanlife:problem:` followed by `code`."""
    title: str
    """`code` in words, always in English."""
    status: int
    """The reply's HTTP status."""
    code: str
    """The kind of problem. It stays the same from release to release, so branch on this."""
    detail: str
    """The cause and the remedy."""
    message_id: str
    """Which message `detail` is, in any language."""
    params: Params
    """The names and figures in `detail`."""
    errors: list[FieldError] = []
    """Each fault in the input, with its place."""
    request_id: str | None = None
    """Finds this request in the service's log."""


class Refused(Problem):
    """The input is wrong, or past a limit. `errors` names each field, or line and column. Nothing was stored."""

    status, code = 422, InvalidInput.code


def problem_response(error: Exception) -> Response:
    match error:
        case BadParameters():
            return _parameters_response(error.faults)
        case InvalidInput():
            return _response(
                Refused.status, error.code, error.message, [FieldError.of(fault) for fault in error.faults]
            )
        case RequestValidationError():
            return _parameters_response([_parameter_fault(detail) for detail in error.errors()[:MAX_FAULTS]])
        case Problem():
            if error.status >= 500:
                logger.warning("%s (%s)", error, getattr(error.__cause__, "orig", error.__cause__))
            return _response(error.status, error.code, error.message, headers=error.headers)
        case HTTPException():
            code = HTTPStatus(error.status_code).name.lower()
            return _response(error.status_code, code, _routing_message(error), headers=error.headers)
        case ClientDisconnect():
            return _response(400, "bad_request", Message("http.body_cut_short"))
    logger.error("Unforeseen error", exc_info=error)
    return _response(Internal.status, Internal.code, Message("http.internal"))


def _routing_message(error: HTTPException) -> Message:
    known = {404: Message("http.no_route"), 405: Message("http.wrong_method")}
    return known.get(error.status_code, Message("http.refused", cause=error.detail))


def _parameter_fault(detail: Mapping[str, Any]) -> Fault:
    message = Message("http.unknown_parameter") if detail["type"] == "extra_forbidden" else message_of(detail)
    return Fault(message, (detail["loc"][:2][-1],))


def _parameters_response(faults: Sequence[Fault]) -> Response:
    named = [Fault(fault.message, fault.field[:1]) for fault in faults]
    errors = [
        FieldError.of(fault).model_copy(update={"pointer": None, "parameter": str(fault.field[0])}) for fault in named
    ]
    return _response(Refused.status, Refused.code, InvalidInput.of(named).message, errors)


def _response(
    status: int, code: str, detail: Message, errors: Sequence[FieldError] = (), headers: Mapping[str, str] | None = None
) -> Response:
    lang = reply_language.get()
    document = ProblemDocument(
        type=f"urn:spanlife:problem:{code}",
        title=code.replace("_", " ").capitalize(),
        status=status,
        code=code,
        detail=detail.text(lang),
        message_id=detail.id,
        params=detail.params,
        errors=[error.in_language(lang) for error in errors],
        request_id=logs.request_id.get(),
    )
    return Response(document.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


def documented(*problems: type[Problem]) -> dict[int | str, dict[str, Any]]:
    """A route's `responses` for the problems that it can raise."""
    by_status = defaultdict(list)
    for problem in problems:
        by_status[problem.status].append(problem)
    return {
        status: {
            "description": " ".join(f"`{problem.code}`: {problem.__doc__}" for problem in group),
            "headers": {name: {"schema": {"type": "string"}} for problem in group for name in problem.headers},
            "content": {MEDIA_TYPE: {"schema": {"$ref": f"#/components/schemas/{ProblemDocument.__name__}"}}},
        }
        for status, group in by_status.items()
    }
