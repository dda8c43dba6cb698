"""A request's bytes as JSON values, within limits, and with nothing dropped in silence."""

import json
from collections import Counter
from typing import Any

from spanlife.core.errors import InvalidInput, LimitExceeded
from spanlife.messages import Message

MAX_JSON_BYTES = 32 * 2**20
MAX_JSON_DEPTH = 32


def load_json(content: bytes) -> Any:
    if len(content) > MAX_JSON_BYTES:
        raise LimitExceeded(Message("json.too_large", limit_mib=MAX_JSON_BYTES // 2**20))
    too_deep = LimitExceeded(Message("json.too_deep", limit=MAX_JSON_DEPTH))
    try:
        value = json.loads(content, object_pairs_hook=_object)
        if _is_too_deep(value):
            raise too_deep
        # JSON can spell half a surrogate pair, which no later step could store or print.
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


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    value = dict(pairs)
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
