"""A file saved another way gives the same table as a clean one."""

import csv
import gzip
import json
import re
from datetime import date, datetime

import polars as pl
import pytest

from spanlife.core.datasets import ReadOptions
from spanlife.readers.decoding import read_text
from tests.readers import files
from tests.readers.files import RECORDS, cells, delimited, read, refusal, skipped, warnings, workbook, zipped


def typed(text):
    """Rows with numbers as numbers, but for those with a leading zero."""
    is_number = re.compile(r"(0|[1-9]\d*)(\.\d+)?").fullmatch
    return [[float(cell) if is_number(cell) else cell for cell in row] for row in cells(text)]


def objects(text):
    header, *rows = typed(text)
    return [dict(zip(header, row, strict=True)) for row in rows]


def full_width(text):
    header, rest = text.split("\n", 1)
    rows = [row.split(",") for row in rest.splitlines()]
    wide = str.maketrans("0123456789.", "０１２３４５６７８９．")
    return "\n".join([header, *(",".join(row[:2] + [cell.translate(wide) for cell in row[2:]]) for row in rows)])


SAVES = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "separator line": lambda text: "sep=|\n" + text.replace(",", "|"),
    "all quoted": lambda text: delimited(cells(text), quoting=csv.QUOTE_ALL),
    "spaces": lambda text: text.replace(",", " , "),
    "separator after each line": lambda text: text.replace("\n", ",\n"),
    "separator after each row": lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1),
    "title": lambda text: 'Bridge,2019\nAge,32\n"Survey; part 1"\n\n' + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "total and note": lambda text: text + "Total,3,3\nSource: the county\n",
    "full-width digits": lambda text: full_width(text).encode("cp932"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip": lambda text: zipped({"a/b.csv": text, "__MACOSX/a/._b.csv": "x", "README.txt": "x"}),
    "JSON": lambda text: json.dumps(objects(text)),
    "JSON around a list": lambda text: json.dumps({"rows": objects(text)}, indent=1),
    "JSON lists": lambda text: json.dumps(typed(text)),
    "JSON columns": lambda text: json.dumps(pl.DataFrame(objects(text)).to_dict(as_series=False)),
    "JSON of pandas": lambda text: json.dumps(
        {name: dict(enumerate(column)) for name, *column in zip(*typed(text), strict=True)}
    ),
    "JSON Lines": lambda text: "\n".join(map(json.dumps, objects(text))),
    "Parquet": lambda text: files.parquet(pl.DataFrame(objects(text))),
    "workbook": lambda text: workbook({"Notes": [["Exported in 2024"]], "Data": typed(text)}),
    "offset sheet": lambda text: workbook({"Data": [[], [], *([None, None, *row] for row in typed(text))]}),
    "zipped workbook": lambda text: zipped({"b.xlsx": workbook({"Data": typed(text)})}),
}


@pytest.mark.parametrize("kind", files.SAMPLES)
@pytest.mark.parametrize("save", SAVES)
def test_saved_another_way(kind, save):
    clean = files.SAMPLES[kind]
    assert read(SAVES[save](clean), kind).rows.equals(read(clean, kind).rows)


def test_the_clean_file():
    dataset = read(RECORDS)
    assert dataset.rows.rows() == [
        ("007", "deck", date(2018, 4, 3), "7", 1975, 1250.5),
        ("007", "deck", date(2020, 5, 26), "6", 1975, 1300.0),
        ("B2", "girder", date(2019, 2, 1), "8", 1990, 80.25),
    ]
    report = dataset.report
    assert (report.format, report.encoding, report.separator, report.header_line) == ("csv", "utf-8", ",", 1)
    assert (report.rows, report.assets, report.skipped, report.warnings) == (3, 2, [], [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("一の橋①", "cp932"), ("橋", "cp932"), ("Pont Noël", "cp1252"), ("O’Neal", "cp1252"), ("Große Straße", "cp1252")],
)
def test_code_page_is_told_by_its_language(name, encoding):
    dataset = read(RECORDS.replace("B2", name).encode(encoding))
    assert (dataset.report.encoding, dataset.rows["asset_id"][-1]) == (encoding, name)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Крымский мост", "cp1251"), ("长江大桥", "gbk"), ("한강대교", "cp949")]
)
def test_other_code_pages_are_asked_for(name, encoding):
    content = RECORDS.replace("B2", name).encode(encoding)
    assert re.search("line 4.*`encoding`", refusal(content))
    assert read(content, encoding=encoding).rows["asset_id"][-1] == name


def test_stray_byte_in_utf8_is_not_read_as_windows_1252():
    assert "`encoding`" in refusal(RECORDS.replace("B2", "Noël").encode().replace(b"deck", b"d\xe9ck"))


@pytest.mark.parametrize("encoding", ["klingon", "rot13", "zlib", "unicode_escape", "\0"])
def test_unknown_encoding(encoding):
    assert "no encoding" in refusal(RECORDS, encoding=encoding)


def test_text_files_are_unpacked_and_decoded_as_declared():
    xml = '<?xml version="1.0" encoding="windows-1251"?><a name="мост"/>'
    assert read_text(gzip.compress(xml.encode("cp1251")), ReadOptions()).text == xml


def test_several_tables_need_a_choice():
    other = RECORDS.replace("B2", "B3")
    for content in (zipped({"a": RECORDS, "x/b": other}), workbook({"a": cells(RECORDS), "b": cells(other)})):
        assert "`sheet`" in refusal(content)
        assert read(content, sheet="b").rows["asset_id"][-1] == "B3"
        assert "'a'" in refusal(content, sheet="c")


def test_office_workbook():
    rows = [
        ["橋梁点検台帳"],
        [None, "橋梁名", "架設年", "点検", None, None],
        [None, None, None, "部材", "点検年月日", "判定区分"],
        [None, "東橋", "昭和５０年", "主桁", "平成27年3月2日", "Ⅰ"],
        [None, None, None, None, datetime(2020, 3, 9), "Ⅱ"],  # noqa: DTZ001
        [None, "西橋", "不明", "床版", "R2年度", "Ⅲ"],
    ]
    dataset = read(workbook({"台帳": rows}, ["A1:F1", "B2:B3", "C2:C3", "D2:F2", "B4:B5", "C4:C5", "D4:D5"]))
    assert dataset.rows.rows() == [
        ("東橋", "主桁", date(2015, 3, 2), "I", 1975),
        ("東橋", "主桁", date(2020, 3, 9), "II", 1975),
        ("西橋", "床版", date(2020, 10, 1), "III", None),
    ]
    assert (dataset.report.sheet, dataset.report.header_line, warnings(dataset)) == ("台帳", 3, [])


def test_workbook_numbers_keep_their_digits():
    rows = [["asset_id", "date", "rating", "x"], ["007", 2020, 7, 1.23456789012e-11], [12345678901, 2020, 7, 0.1]]
    assert read(workbook({"a": rows})).rows.select("asset_id", "x").rows() == [
        ("007", 1.23456789012e-11),
        ("12345678901", 0.1),
    ]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1/3"])
def test_workbook_cell_with_no_value_is_not_an_empty_one(cell):
    rows = cells(files.MEMBERS)
    rows[2][5] = cell
    assert "line 3, column limit_wind" in refusal(workbook({"a": rows}), "members")


def test_merged_cells_saved_as_csv():
    text = "asset_id,year_built,component,date,rating\nA,1970,deck,2015,8\n,,,2020,7\nB,,pier,2015,6\n,,deck,2015,5\n"
    dataset = read(text)
    assert dataset.rows.drop("date").rows() == [
        ("A", "deck", "8", 1970),
        ("A", "deck", "7", 1970),
        ("B", "deck", "5", None),
        ("B", "pier", "6", None),
    ]
    assert "merged_cells_assumed" in warnings(dataset)
    assert "line 5, column asset_id" in refusal(RECORDS + ",deck,2021-01-01,5,1990,80\n")


def test_lines_are_counted_through_line_breaks_in_fields():
    header = "asset_id,date,rating,note"
    text = f'{header}\nA,2020,7,"one,\n""two"""\n\nB,2020,,x\nC,2020,7\n{header}\nD,2020,7,x'
    dataset = read(text, on_error="skip")
    assert skipped(dataset) == {"empty": [4], "no_rating": [5], "damaged": [6], "repeated_header": [7]}
    assert dataset.rows["note"].to_list() == ['one,\n"two"', "x"]


@pytest.mark.parametrize("later", ["C,2020,5,y", 'C,2020,5,"y"'])
def test_stray_quote_cannot_swallow_rows(later):
    text = f'asset_id,date,rating,note\nA,2020,7,"x\nB,2020,6,y\n{later}\n'
    assert re.search("line 2.*quotation mark", refusal(text, on_error="skip"))


@pytest.mark.parametrize("row", ["B3,deck,2019-02-01,8,80", "B3,deck,2019-02-01,8,1990,80,5", "B3,deck,2019,7,5,1990,"])
def test_row_with_a_field_too_few_or_too_many(row):
    assert re.search("line 5: The row has . fields.*on_error=.skip", refusal(RECORDS + row))


def test_headings_are_named_when_unknown_or_doubtful():
    text = RECORDS.replace("asset_id", "Ref")
    assert re.search("lacks asset_id.*column=.asset_id:Ref.*'Ref'", refusal(text))
    assert read(text, column="asset_id:ref").rows.equals(read(RECORDS).rows)
    assert "no column 'Reff'" in refusal(text, column="asset_id:Reff")
    assert 'column="asset_id:' in refusal("structure,bridge,date,rating\n1,A,2020,7\n")
    assert 'column="rating:' in refusal("asset_id,date,rating,Rating\nA,2020,7,6\n")


def test_a_row_of_data_is_not_taken_for_the_header():
    assert "lacks asset_id" in refusal("Ref,component,date,rating\nA,bridge,2019-10-21,7\nB,bridge,2019-10-22,6\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"[]", "empty"),
        (b"asset_id,date,rating\n", "only a header"),
        (b'[{"asset_id": 1},\n{oops}]', "line 2"),
        (b'[{"rating": 1, "rating": 2}]', "twice"),
        (b'[{"asset_id": "\\ud800"}]', "half a character"),
        (b'[{"asset_id": 1, "date": 2020, "rating": 1}, {"asset_id": 2, "date": "x", "rating": 1}]', "Row 2"),
        (b"\xd0\xcf\x11\xe0....", ".xlsx"),
        (gzip.compress(RECORDS.encode())[:-9], "cut short"),
    ],
)
def test_refusal_names_its_cause(content, cause):
    assert cause in refusal(content)
