"""Puts members and their readings on one clock: each member's age now, and what was seen in its present life."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from spanlife.core.errors import InvalidInput
from spanlife.core.notices import Notice, warning
from spanlife.corrosion.members import MAX_AGE_YEARS, CorrodingMember
from spanlife.corrosion.readings import MemberReading
from spanlife.messages import Message
from spanlife.records.scales import RatingScale

DAYS_A_YEAR = 365.25
AGE_SLACK_YEARS = 1.0
"""A year built, or an age in whole years, is this inexact."""
MOST_GAIN = 0.25
"""Paint and the tolerance of rolling make a plate read thicker than it was drawn, but not by this fraction."""
LEAST_WITHOUT_LOSS = 3
"""So many members, and none with any loss, suggest a wrong column or sign."""
ROUNDING_MM = 0.2
"""A loss and a thickness left may differ by this much, and still be one measurement."""


@dataclass(frozen=True)
class Observation:
    """The worst that was seen of a member on one day."""

    age_years: float
    day: date | None
    loss_mm: float | None = None
    rating: str | None = None
    state: int = -1
    """The rating's place on its scale."""
    in_last_state: bool = False

    def worse_of(self, other: "Observation") -> "Observation":
        losses = [loss for loss in (self.loss_mm, other.loss_mm) if loss is not None]
        return replace(max(self, other, key=lambda each: each.state), loss_mm=max(losses, default=None))


class Survey:
    """`members` have their ages on `as_of`. `observations` run from the earliest, for each member that has any."""

    def __init__(
        self,
        members: Sequence[CorrodingMember],
        readings: Sequence[MemberReading],
        scale_of: Callable[[str], RatingScale | None],
        as_of: date,
        year_built: int | None,
    ) -> None:
        self._scale_of, self._as_of, self._year_built = scale_of, as_of, year_built
        self._named: dict[str, list[str]] = defaultdict(list)
        self._aged_by_year: set[str] = set()
        self._set_aside, self._uses_year_built = 0, False
        self._first_built = min((each.year_built for each in readings if each.year_built is not None), default=None)
        by_member: dict[str, list[MemberReading]] = defaultdict(list)
        for reading in readings:
            by_member[reading.member_id].append(reading)
        known = {member.member_id for member in members}
        if strangers := [name for name in by_member if name not in known]:
            raise InvalidInput(Message("readings.unknown_member", names=strangers), "readings")
        self.members = [self._aged(member, by_member.get(member.member_id, [])) for member in members]
        seen = ((m.member_id, self._observed(m, by_member.get(m.member_id, []))) for m in self.members)
        self.observations: Mapping[str, list[Observation]] = {name: found for name, found in seen if found}

    @property
    def with_fixed_ages(self) -> list[str]:
        """The members that would be no older on a later `as_of`."""
        return self._named["fixed"]

    def warnings(self) -> list[Notice]:
        found = []
        if names := self._named["age_assumed"]:
            found.append(warning("age_assumed", names=names, year=str(self._first_built)))
        by_member = ([each.loss_mm for each in seen if each.age_years > 1] for seen in self.observations.values())
        worst = [max(known) for losses in by_member if (known := [loss for loss in losses if loss is not None])]
        if len(worst) >= LEAST_WITHOUT_LOSS and max(worst) <= 0:
            found.append(warning("readings_show_no_loss", count=len(worst)))
        if names := self._named["set_aside"]:
            found.append(warning("readings_set_aside.renewed", count=self._set_aside, names=[*dict.fromkeys(names)]))
        if names := self._named["undated"]:
            found.append(warning("readings_undated", names=[*dict.fromkeys(names)]))
        if names := self._named["two_losses"]:
            found.append(warning("readings_disagree.columns", names=[*dict.fromkeys(names)]))
        if names := self._named["rough_date"]:
            found.append(warning("readings_undated.rough", names=[*dict.fromkeys(names)], as_of=self._as_of))
        if names := self._named["age_differs"]:
            found.append(warning("age_differs", names=names, as_of=self._as_of))
        if self._year_built is not None and not self._uses_year_built:
            found.append(warning("unused_setting.year_built"))
        return found

    def _aged(self, member: CorrodingMember, readings: Sequence[MemberReading]) -> CorrodingMember:
        name = member.member_id
        if renewed_on := max(filter(None, [member.renewed_on, *(each.renewed_on for each in readings)]), default=None):
            return member.model_copy(update={"age_years": self._age_since(renewed_on, name), "renewed_on": renewed_on})
        years = sorted({each.year_built for each in readings if each.year_built is not None})
        if len(years) > 1:
            raise InvalidInput(Message("readings.years_built", member=name, years=years), "readings")
        built = years[0] if years else self._year_built
        if built is None and not member.age_years and self._first_built is not None:
            # A member that was not measured is not thereby new.
            built = self._first_built
            self._named["age_assumed"].append(name)
        if built is not None and not member.age_years:
            self._uses_year_built |= not years
            self._aged_by_year.add(name)
            start = min(_middle_of(built), self._as_of) if built == self._as_of.year else _middle_of(built)
            return member.model_copy(update={"age_years": self._age_since(start, name)})
        self._named["fixed"].append(name)
        if (
            built is not None
            and abs(_years_between(_middle_of(built), self._as_of) - member.age_years) > AGE_SLACK_YEARS
        ):
            self._named["age_differs"].append(name)
        return member

    def _age_since(self, start: date, name: str) -> float:
        age = _years_between(start, self._as_of)
        if not 0 <= age <= MAX_AGE_YEARS:
            message = Message(
                "readings.start_impossible", member=name, start=start, as_of=self._as_of, most=MAX_AGE_YEARS
            )
            raise InvalidInput(message, "as_of")
        return age

    def _observed(self, member: CorrodingMember, readings: Sequence[MemberReading]) -> list[Observation]:
        built = next((each.year_built for each in readings if each.year_built is not None), None)
        by_day: dict[date | float, Observation] = {}
        for reading in readings:
            age = self._age_at(member, reading, built) if reading.has_finding else None
            if age is None:
                continue
            seen = self._rated(Observation(age, reading.date, self._loss(member, reading)), member, reading.rating)
            if seen.loss_mm is not None or seen.rating is not None:
                day = reading.date or age
                by_day[day] = by_day[day].worse_of(seen) if day in by_day else seen
        return sorted(by_day.values(), key=lambda each: each.age_years)

    def _age_at(self, member: CorrodingMember, reading: MemberReading, built: int | None) -> float | None:
        """None for a reading of an earlier life."""
        name, day = member.member_id, reading.date
        if day is not None and day > self._as_of:
            # A file's year or month alone is read as its middle, which may not have come yet.
            if day not in (_middle_of(self._as_of.year), self._as_of.replace(day=15)):
                message = Message("readings.after_as_of", member=name, date=day, as_of=self._as_of)
                raise InvalidInput(message, "readings")
            self._named["rough_date"].append(name)
            day = self._as_of
        if member.renewed_on is not None:
            return self._age_after_renewal(member, member.renewed_on, day, reading.age_years)
        if reading.age_years is not None:
            age, slack = reading.age_years, AGE_SLACK_YEARS if name in self._aged_by_year else 1e-9
        else:
            assert day is not None
            if not member.age_years and self._year_built is None and self._first_built is None:
                raise InvalidInput(Message("readings.no_age", member=name, date=day), "readings")
            counted_back = member.age_years - _years_between(day, self._as_of)
            age, slack = counted_back if built is None else _years_between(_middle_of(built), day), AGE_SLACK_YEARS
        if age > member.age_years + slack:
            if name in self._aged_by_year:
                message = Message("readings.after_age_built", member=name, age_years=age, member_years=member.age_years)
            else:
                message = Message("readings.after_age", member=name, age_years=age, member_years=member.age_years)
            raise InvalidInput(message, "readings")
        if age < -slack:
            raise InvalidInput(Message("readings.before_new", member=name, date=day), "readings")
        return min(max(age, 0), member.age_years)

    def _age_after_renewal(
        self, member: CorrodingMember, renewed_on: date, day: date | None, age: float | None
    ) -> float | None:
        if day is not None:
            # One of the very day is what led to the renewal.
            if day > renewed_on:
                return _years_between(renewed_on, day)
        elif age is not None and age <= member.age_years:
            self._named["undated"].append(member.member_id)
            return age
        self._set_aside += 1
        self._named["set_aside"].append(member.member_id)
        return None

    def _rated(self, seen: Observation, member: CorrodingMember, rating: str | None) -> Observation:
        if rating is None:
            return seen
        name, scale = member.member_id, self._scale_of(member.group)
        if scale is None:
            raise InvalidInput(Message("readings.no_scale", member=name, group=member.group), "readings")
        if (state := scale.index_of(rating)) is not None:
            return replace(seen, rating=rating, state=state, in_last_state=state == len(scale.states) - 1)
        if rating in scale.not_rated:
            return seen
        message = Message("readings.unknown_rating", member=name, rating=rating, states=scale.labels)
        raise InvalidInput(message, "readings")

    def _loss(self, member: CorrodingMember, reading: MemberReading) -> float | None:
        """A file's row may give both the loss and the thickness left. The worse holds."""
        name, thickness = member.member_id, member.thickness_mm
        by_remainder = None if reading.remaining_mm is None else thickness - reading.remaining_mm
        if not (losses := [each for each in (reading.loss_mm, by_remainder) if each is not None]):
            return None
        if (loss := max(losses)) - min(losses) > ROUNDING_MM:
            self._named["two_losses"].append(name)
        if loss > thickness:
            message = Message("readings.above_thickness", member=name, loss_mm=loss, thickness_mm=thickness)
            raise InvalidInput(message, "readings")
        if loss < -MOST_GAIN * thickness:
            message = Message("readings.grown", member=name, gain_mm=-loss, thickness_mm=thickness)
            raise InvalidInput(message, "readings")
        return loss


def _middle_of(year: int) -> date:
    return date(year, 7, 1)


def _years_between(start: date, end: date) -> float:
    return (end - start).days / DAYS_A_YEAR


def years_after(start: date, years: int) -> date | None:
    """None past the calendar's end. In a common year, 29 February becomes the 28th."""
    if (year := start.year + years) > date.max.year:
        return None
    return date(year, start.month, min(start.day, monthrange(year, start.month)[1]))
