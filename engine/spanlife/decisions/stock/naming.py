"""How a message names some of a stock's bridges."""

from __future__ import annotations

from spanlife.core.deferred import pl
from spanlife.messages import Message

EXAMPLES = 3


def some_of(ids: pl.Series) -> Message:
    """Their number, with the first few IDs."""
    if len(ids) > EXAMPLES:
        return Message("bridges.many", count=len(ids), ids=ids.head(EXAMPLES))
    return Message("bridges.few", count=len(ids), ids=ids)
