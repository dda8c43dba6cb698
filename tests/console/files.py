"""Made-up files for the console's tests."""

from spanlife_service.examples import all_examples

MARKUP = "<img src=x onerror=alert(1)>"
RECORDS = "asset_id,date,rating,traffic\nmill,2023-05-12,I,900\nramp,2022-10-03,II,40\nford,2021-07-20,III,300\n"
UNKNOWN_HEADINGS = f"""Kreis;Objekt;Tag;Zustand
Nord;1;2019-05-02;gut
Nord;2;2019-06-03;mittel
Süd;1;2019-07-04;gut
{MARKUP};2;2019-08-05;gut
Nord;1;2023-05-02;mittel
Nord;2;2023-06-03;schlecht
Süd;1;2023-07-04;gut
{MARKUP};2;2023-08-05;mittel
"""


def example_file(example, file):
    return all_examples()[example].folder / file
