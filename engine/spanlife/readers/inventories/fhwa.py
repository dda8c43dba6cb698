"""What the FHWA's files share. Codes are those of its Recording and Coding Guide (FHWA-PD-96-001)."""

import polars as pl

from spanlife.core.errors import InvalidInput
from spanlife.messages import Message
from spanlife.readers.cells import read_ratings
from spanlife.readers.table import Table

COMPONENTS = ("deck", "superstructure", "substructure", "culvert")
ZERO_IS_A_VALUE = ("traffic", "truck_percent")
"""In the other numeric items, 0 stands for "none" or "not known"."""


def _codes(text: str) -> dict[str, str]:
    return {code: name for code, _, name in (entry.strip().partition(" ") for entry in text.split(";"))}


STATES = _codes(
    """01 Alabama; 02 Alaska; 04 Arizona; 05 Arkansas; 06 California; 08 Colorado; 09 Connecticut; 10 Delaware;
    11 District of Columbia; 12 Florida; 13 Georgia; 15 Hawaii; 16 Idaho; 17 Illinois; 18 Indiana; 19 Iowa; 20 Kansas;
    21 Kentucky; 22 Louisiana; 23 Maine; 24 Maryland; 25 Massachusetts; 26 Michigan; 27 Minnesota; 28 Mississippi;
    29 Missouri; 30 Montana; 31 Nebraska; 32 Nevada; 33 New Hampshire; 34 New Jersey; 35 New Mexico; 36 New York;
    37 North Carolina; 38 North Dakota; 39 Ohio; 40 Oklahoma; 41 Oregon; 42 Pennsylvania; 44 Rhode Island;
    45 South Carolina; 46 South Dakota; 47 Tennessee; 48 Texas; 49 Utah; 50 Vermont; 51 Virginia; 53 Washington;
    54 West Virginia; 55 Wisconsin; 56 Wyoming; 60 American Samoa; 66 Guam; 69 Northern Mariana Islands;
    72 Puerto Rico; 78 Virgin Islands"""
)
MATERIALS = _codes(
    """0 other; 1 concrete; 2 concrete continuous; 3 steel; 4 steel continuous; 5 prestressed concrete;
    6 prestressed concrete continuous; 7 wood or timber; 8 masonry;
    9 aluminum, wrought iron, or cast iron"""
)
"""Item 43A."""
DESIGNS = _codes(
    """00 other; 01 slab; 02 stringer/multi-beam or girder; 03 girder and floorbeam system; 04 tee beam;
    05 box beam or girders - multiple; 06 box beam or girders - single or spread; 07 frame; 08 orthotropic;
    09 truss - deck; 10 truss - thru; 11 arch - deck; 12 arch - thru; 13 suspension; 14 stayed girder;
    15 movable - lift; 16 movable - bascule; 17 movable - swing; 18 tunnel; 19 culvert; 20 mixed types;
    21 segmental box girder; 22 channel beam"""
)
"""Item 43B."""
DECK_TYPES = _codes(
    """1 concrete cast-in-place; 2 concrete precast panels; 3 open grating; 4 closed grating; 5 steel plate;
    6 corrugated steel; 7 aluminum; 8 wood or timber; 9 other; N not applicable"""
)
"""Item 107."""


def component_ratings(table: Table) -> dict[str, pl.Series]:
    """Items 58, 59, 60 and 62. N marks a component that the bridge does not have."""
    ratings = {name: read_ratings(table, name, ("N", "not applicable")) for name in COMPONENTS if name in table}
    if not ratings:
        raise InvalidInput(Message("inventory.no_ratings"))
    for name, column in ratings.items():
        table.reject(~column.str.contains("^[0-9]$"), name, lambda cell: Message("inventory.not_a_rating", cell=cell))
    return ratings


def rating_origins(table: Table) -> dict[str, str]:
    return dict.fromkeys(("component", "rating"), ", ".join(table.origins(COMPONENTS).values()))
