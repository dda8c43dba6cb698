"""How bad a rating is: finer than its state, and as good, fair or poor."""

import math

from spanlife.records.scales import RatingScale, ScaleState, as_number

CONDITION_CLASSES = ("good", "fair", "poor")


def severity_of(rating: str, scale: RatingScale) -> float:
    """The index of a rating's state, plus under 1 for its place in it: a 2 is worse than a 4, though both are poor."""
    index = scale.index_of(rating)
    assert index is not None
    best, worst = (_number_of(scale.states[end]) for end in (0, -1))
    if (value := as_number(rating)) is not None and best is not None and worst is not None and best != worst:
        return index + 0.5 + math.atan((value - best) / (worst - best)) / math.pi
    ratings = scale.states[index].ratings
    return index + (ratings.index(rating) / len(ratings) if rating in ratings else 0)


def _number_of(state: ScaleState) -> float | None:
    numbers = (as_number(rating) for rating in state.ratings)
    return next((number for number in (state.min, *numbers) if number is not None), None)


def condition_thresholds(scale: RatingScale, limit: int) -> tuple[int, int]:
    """The first fair state and the first poor one.

    NBI ratings follow 23 CFR 490.409, and Japan's grades are I, II, and III with IV. On any other scale, poor is the
    limit state or worse, and good is the better half of the states before it.
    """
    for ratings in (("9", "7", "6", "4"), ("I", "I", "II", "III")):
        match [scale.index_of(rating) for rating in ratings]:
            case [int(best), int(good), int(fair), int(poor)] if best <= good < fair < poor:
                return fair, poor
    return math.ceil(limit / 2), limit
