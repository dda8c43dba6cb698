"""The names of a workbook's sheets and columns. In English they are the API's own, which programs read."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from spanlife.messages import Lang
from spanlife.reports.language import Language, glossary, packaged_text


@cache
def _japanese() -> dict[str, dict[str, str]]:
    return tomllib.loads(packaged_text("headings.toml"))


@dataclass(frozen=True)
class Headings:
    lang: Lang
    analysis: str

    def sheet(self, table: str) -> str:
        return self._translated("sheets", table, self.analysis)

    def figure(self, name: str) -> str:
        if self.lang != "en" and name in glossary()["figures"]:
            return Language(self.lang).term("figures", name)
        return self._translated("columns", name, self.analysis)

    def columns(self, table: str, names: Iterable[str]) -> list[str]:
        """Two columns that would get one heading have their own names after it."""
        headings = {name: self._translated("columns", name, table, self.analysis) for name in names}
        uses = Counter(headings.values())
        return [heading if uses[heading] == 1 else f"{heading} ({name})" for name, heading in headings.items()]

    def _translated(self, topic: str, name: str, *places: str) -> str:
        """An entry `place.name` wins over `name`. A name with no entry, such as a user's own, stays."""
        if self.lang == "en":
            return name
        entries = _japanese()[topic]
        for key in (*(f"{place}.{name}" for place in places), name):
            if key in entries:
                return entries[key]
        for pattern in sorted((key for key in entries if "*" in key), key=len, reverse=True):
            if found := re.fullmatch(pattern.replace("*", "(.+)"), name):
                return entries[pattern].replace("*", entries.get(found[1], found[1]) if pattern[0] == "*" else found[1])
        return name
