"""A request's bytes as JSON values, within limits, and with nothing dropped in silence."""

import json
import re
from collections import Counter
from typing import Any

from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.messages import Message

MAX_JSON_BYTES = 32 * 2**20
MAX_JSON_DEPTH = 32
# Two bytes of JSON can become 60 in memory, so size alone is no bound. Real requests meet the size limit first.
MAX_JSON_VALUES = 4_000_000
MAX_JSON_CONTAINERS = 1_000_000
MAX_NAME_CHARACTERS = 1000

_TEXT = re.compile(rb'"(?:[^"\\]++|\\.)*+"?')
_SURROGATE_OR_NOT_UTF8 = re.compile(rb"\\u[dD]|\xed|\0")


def load_json(content: bytes) -> Any:
    if len(content) > MAX_JSON_BYTES:
        raise LimitExceeded(Message("json.too_large", limit_mib=MAX_JSON_BYTES // 2**20))
    if _has_more_than(MAX_JSON_CONTAINERS, b"[{", content):
        raise LimitExceeded(Message("json.too_many_containers", limit=MAX_JSON_CONTAINERS))
    if _has_more_than(MAX_JSON_VALUES, b",", content):
        raise LimitExceeded(Message("json.too_many_values", limit=MAX_JSON_VALUES))
    too_deep = LimitExceeded(Message("json.too_deep", limit=MAX_JSON_DEPTH))
    try:
        value = json.loads(content, object_pairs_hook=_object)
        if _is_too_deep(value):
            raise too_deep
        # JSON can spell half a surrogate pair, which no later step could store or print.
        if _SURROGATE_OR_NOT_UTF8.search(content):
            json.dumps(value, ensure_ascii=False).encode()
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        raise InvalidInput(
            Message("json.malformed", cause=error.msg), line=error.lineno, column=str(error.colno)
        ) from None
    except UnicodeError:
        raise InvalidInput(Message("json.not_unicode")) from None
    except InvalidInput:
        raise
    except ValueError:
        raise InvalidInput(Message("json.long_number")) from None
    return value


def _has_more_than(limit: int, marks: bytes, content: bytes) -> bool:
    """Counts the marks that stand outside quotes, with nothing parsed."""
    if sum(map(content.count, marks)) <= limit:
        return False
    count = start = 0
    for text in _TEXT.finditer(content):
        count += sum(content.count(mark, start, text.start()) for mark in marks)
        if count > limit:
            return True
        start = text.end()
    return count + sum(content.count(mark, start) for mark in marks) > limit


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    value = dict(pairs)
    # Every fault under a field repeats its name.
    if len(longest := max(value, key=len, default="")) > MAX_NAME_CHARACTERS:
        raise LimitExceeded(Message("json.long_name", start=ascii(longest[:40])[1:-1], limit=MAX_NAME_CHARACTERS))
    if len(value) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise InvalidInput(Message("json.repeated_field", name=name))
    return value


def _is_too_deep(value: Any) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(MAX_JSON_DEPTH):
        inner = (item for outer in level for item in (outer.values() if isinstance(outer, dict) else outer))
        level = [item for item in inner if isinstance(item, dict | list)]
    return bool(level)
