"""The published rating scales, and how to tell which one a set of ratings is on."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

ScaleName = Literal["nbi", "japan", "hanshin", "action_classes", "good_fair_poor"]
US_FORMATS = ("nbi", "infobridge", "snbi")
US_COMPONENTS = ("deck", "superstructure", "substructure", "culvert")

_JAPANESE_GRADE_HEADING = re.compile("判定区分|健全性")


@dataclass(frozen=True)
class PublishedScale:
    states: tuple[tuple[str, ...], ...]
    """From best to worst. Each is its label, then the other ratings that it holds."""
    not_rated: tuple[str, ...] = ()
    graded_within: bool = False
    """Whether the ratings within a state also run from better to worse. If not, they are other spellings."""

    def ranks(self) -> dict[str, int]:
        """A higher rank is a worse rating."""
        groups = [(rating,) for state in self.states for rating in state] if self.graded_within else self.states
        return dict.fromkeys(self.not_rated, -1) | {
            rating: rank for rank, group in enumerate(groups) for rating in group
        }


def _states(text: str) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(re.split("[=,]", state)) for state in text.split())


PUBLISHED_SCALES: dict[ScaleName, PublishedScale] = {
    "nbi": PublishedScale(_states("9 8 7 6 5 poor=4,3,2,1,0"), ("N",), graded_within=True),
    "japan": PublishedScale(_states("I=1 II=2 III=3 IV=4")),
    "hanshin": PublishedScale(_states("OK C B A&S=A,S,S1,S2"), graded_within=True),
    # Murai, figure 1
    "action_classes": PublishedScale(_states("5=A 4=B 3=C1,M 2=C2 1=E1,E2"), ("S1", "S2")),
    "good_fair_poor": PublishedScale(_states("Good=good,GOOD,G Fair=fair,FAIR,F Poor=poor,POOR,P"), ("N",)),
}


def evident_scale(ratings: Collection[str], file_format: str = "", heading: str = "") -> ScaleName | None:
    """The scale that the ratings, the file's format or the heading of their column point to."""
    seen = set(ratings)
    fits = {name for name, scale in PUBLISHED_SCALES.items() if seen <= scale.ranks().keys()}
    if "good_fair_poor" in fits and seen - {"N", "poor"}:
        return "good_fair_poor"
    if file_format in US_FORMATS:
        return "nbi"
    in_digits = all(rating.isdigit() for rating in seen)
    if file_format == "xroad" or (
        "japan" in fits and (not seen or not in_digits or _JAPANESE_GRADE_HEADING.search(heading))
    ):
        return "japan"
    if "hanshin" in fits and seen & {"OK", "A&S"}:
        return "hanshin"
    if "action_classes" in fits and seen & {"C1", "C2", "E1", "E2", "M"}:
        return "action_classes"
    return "nbi" if "nbi" in fits and _only_nbi(seen) else None


def _only_nbi(seen: set[str]) -> bool:
    """Scales of 1 to 4, 5 or 7 run either way, and often have 8 or 9 as the code for "not rated"."""
    high, middle, low = (bool(seen & set(digits)) for digits in ("89", "67", "12"))
    return (high and middle) or ((high or middle) and not low)
