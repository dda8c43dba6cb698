"""When a cron line next falls due."""

from datetime import UTC, date, datetime
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message

_zones = cache(available_timezones)


def next_slot(cron: str, timezone: str, after: datetime) -> datetime:
    """As in Debian's cron: a time that the clocks skip fires as they jump, and one that they repeat fires once."""
    zone = _zone(timezone)
    if len(cron.split()) != 5:
        raise InvalidInput(Message("schedule.cron_fields"), "cron")
    try:
        for local in CronSim(cron, after.astimezone(zone)):
            # In the hour that repeats, the next time on the wall can be an instant that has passed.
            if (slot := local.astimezone(UTC)) > after:
                return slot
    except (CronSimError, ValueError) as error:
        raise InvalidInput(Message("schedule.bad_cron", cause=error), "cron") from None
    raise InvalidInput(Message("schedule.never_due"), "cron")


def local_date(timezone: str) -> date:
    return datetime.now(_zone(timezone)).date()


def _zone(timezone: str) -> ZoneInfo:
    if timezone not in _zones():
        raise InvalidInput(Message("schedule.bad_timezone", timezone=timezone), "timezone")
    return ZoneInfo(timezone)
