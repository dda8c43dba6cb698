"""The SNBI's codes, as the NBI's codes for the same thing, so that one bridge's history has one set of groups."""

from collections.abc import Mapping

from spanlife.readers.inventories import codes


def _groups(text: str) -> dict[str, str]:
    """From `NBI code: SNBI codes; ...`. A single letter stands for the rest of its family."""
    entries = (entry.split(":") for entry in text.split(";"))
    return {code: group.strip() for group, members in entries for code in members.split()}


_MATERIALS = _groups("1: C; 5: C03 C04 C05 CP; 3: S; 7: T; 8: M; 9: A I")
_CONTINUOUS = {"1": "2", "3": "4", "5": "6"}
_CONTINUOUS_SPANS = ("2", "3", "4", "5")
_DESIGNS = _groups(
    """01: S; 02: G; 03: G09 G10; 04: G03 G04 G05 G06; 22: G07 G08; 05: B; 06: B01 B03; 21: B04; 07: F;
    09: T01; 10: T; 11: A; 12: A04 A05; 13: L01; 14: L02 L03; 15: M01; 16: M02; 17: M03; 19: P"""
)
_DECK_TYPES = _groups("N: 0; 1: C; 2: C02 C03 C05; 3: S01; 4: S02; 5: S03 S04; 6: S05; 7: A; 8: T")
_OWNERS = _groups(
    "01: S01; 11: S02; 31: S03; 21: SX; 02: L01; 03: L02; 04: L03; 12: L04; 32: L05; 25: LX; 26: P; 27: R; 80: U"
)
_STATUSES = _groups("A: PO; E: TO; D: SO; B: PA TA SA; P: PP TP SP PD TD SD PM TM SM; R: PR TR SR; K: C; G: N")


def _group(groups: Mapping[str, str], code: str, other: str) -> str:
    """Codes that were converted from the NBI end in -T."""
    code = code.upper().removesuffix("-T")
    return groups.get(code) or groups.get(code[:1], other)


def material(code_and_continuity: str) -> str:
    """From B.SP.04 and B.SP.05, joined by a bar."""
    code, _, continuity = code_and_continuity.partition("|")
    group = _group(_MATERIALS, code, "0")
    return codes.MATERIALS[_CONTINUOUS.get(group, group) if continuity[:1] in _CONTINUOUS_SPANS else group]


def design(code_and_designation: str) -> str:
    """From B.SP.06 and B.SP.01, joined by a bar. The NBI calls any culvert a culvert, whatever its form."""
    code, _, designation = code_and_designation.partition("|")
    return codes.DESIGNS["19" if designation[:1].upper() in ("C", "V") else _group(_DESIGNS, code, "00")]


def deck_type(code: str) -> str:
    return codes.DECK_TYPES[_group(_DECK_TYPES, code, "9")]


def owner_code(code: str) -> str:
    """Federal and tribal owners keep the SNBI's code."""
    return _OWNERS.get(code.upper(), code.upper())


def status(code: str) -> str | None:
    return codes.STATUSES.get(_STATUSES.get(code.upper().removesuffix("-T"), ""))
