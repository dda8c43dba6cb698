"""The codes of the FHWA's Recording and Coding Guide (FHWA-PD-96-001), with the words that datasets hold for them."""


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
OWNERS = _codes(
    """01 State Highway Agency; 02 County Highway Agency; 03 Town or Township Highway Agency;
    04 City or Municipal Highway Agency; 11 State Park, Forest, or Reservation Agency;
    12 Local Park, Forest, or Reservation Agency; 21 Other State Agencies; 25 Other Local Agencies;
    26 Private (other than railroad); 27 Railroad; 31 State Toll Authority; 32 Local Toll Authority;
    60 Other Federal Agencies; 61 Indian Tribal Government; 62 Bureau of Indian Affairs;
    63 Bureau of Fish and Wildlife; 64 U.S. Forest Service; 66 National Park Service; 67 Tennessee Valley Authority;
    68 Bureau of Land Management; 69 Bureau of Reclamation; 70 Corps of Engineers (Civil);
    71 Corps of Engineers (Military); 72 Air Force; 73 Navy/Marines; 74 Army; 75 NASA;
    76 Metropolitan Washington Airports Service; 80 Unknown"""
)
"""Item 22."""
STATUSES = _codes(
    "A open; B posting recommended; D shored; E temporary; G not yet open; K closed; P posted; R restricted"
)
"""Item 41."""
