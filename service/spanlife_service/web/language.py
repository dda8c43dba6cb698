"""The language of a reply's warnings and errors: `?lang=`, or else `Accept-Language`, or else English."""

import re
from contextvars import ContextVar
from functools import lru_cache
from typing import get_args
from urllib.parse import unquote_plus

from starlette.datastructures import Headers
from starlette.types import Scope

from spanlife.messages import Lang, Message
from spanlife_service.problems import BadParameters

LANGUAGES: dict[str, Lang] = {lang: lang for lang in get_args(Lang)}

reply_language: ContextVar[Lang] = ContextVar("reply_language", default="en")
named_language: ContextVar[Lang] = ContextVar("named_language", default="en")
"""From `?lang=` alone: for what programs read by its words, which a browser's preference must not change."""

_RANGE = re.compile(r"\s*([a-z]+|\*)[a-z0-9-]*\s*(?:;\s*q\s*=\s*([01](?:\.[0-9]*)?)\s*)?")


def choose_language(scope: Scope, headers: Headers) -> None:
    """Sets `reply_language`. It takes `lang` out of the query, so that no route has to declare it."""
    reply_language.set(_preferred(headers.get("accept-language", "")[:500]))
    named_language.set("en")
    if b"lang" not in scope["query_string"] or not scope["path"].startswith("/v1"):
        return
    parts = [part.partition(b"=") for part in scope["query_string"].split(b"&")]
    asked = [unquote_plus(value.decode("latin-1")) for name, _, value in parts if name == b"lang"]
    scope["query_string"] = b"&".join(b"".join(part) for part in parts if part[0] != b"lang")
    if len(asked) > 1:
        raise BadParameters(Message("http.repeated_parameter"), "lang")
    if asked and asked[0] not in LANGUAGES:
        raise BadParameters(Message("request.choose_one", choices=LANGUAGES), "lang")
    if asked:
        reply_language.set(LANGUAGES[asked[0]])
        named_language.set(LANGUAGES[asked[0]])


@lru_cache(maxsize=256)
def _preferred(accept_language: str) -> Lang:
    """The one with the highest weight, and of equals the first (RFC 9110, 12.5.4)."""
    ranges = filter(None, map(_RANGE.fullmatch, accept_language.lower().split(",")))
    weights: dict[str, float] = {}
    for found in ranges:
        weights[found[1]] = max(float(found[2] or 1), weights.get(found[1], 0))
    for lang in LANGUAGES:
        weights.setdefault(lang, weights.get("*", 0))
    best = max((name for name in weights if name in LANGUAGES), key=weights.__getitem__)
    return LANGUAGES[best] if weights[best] > 0 else "en"
