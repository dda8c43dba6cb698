"""Files that could be read wrongly with no error. Each gives the right value, or a refusal that names the way out."""

import io
from datetime import date

import pytest
import xlsxwriter

from spanlife.core.errors import InvalidInput
from spanlife.records.scales import default_scale
from tests.readers.files import COUNTS, cells, read, refusal, skipped, warnings, workbook


def written(write, **settings):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, settings) as book:
        write(book, book.add_worksheet())
    return saved.getvalue()


def ratings(dataset):
    return dataset.rows["rating"].to_list()


@pytest.mark.parametrize(
    ("heading", "cell", "options"),
    [
        ("Interval (months)", "60", {}),
        ("interval_months", "60", {}),
        ("点検間隔（ヶ月）", "60", {}),
        ("点検間隔月数", "60", {}),
        ("Interval [days]", "1826.25", {}),
        ("点検間隔", "60ヶ月", {}),
        ("点検間隔", "5", {}),
        ("点検間隔", "60", {"interval_unit": "months"}),
        ("GapMonths", "60", {"column": "interval_years:GapMonths"}),
        ("months between", "60", {"column": "interval_years:months between"}),
    ],
)
def test_intervals_are_read_in_their_own_unit(heading, cell, options):
    assert read(f"from,to,{heading}\nI,II,{cell}\n", **options).rows["interval_years"].to_list() == [5]


def test_an_interval_in_doubt_is_refused():
    assert "interval_unit" in refusal("from,to,interval\nI,II,24\n")
    assert read("from,to,interval\nI,II,24\n", interval_unit="years").rows["interval_years"][0] == 24
    assert "interval_unit" in refusal("from,to,interval (months)\nI,II,24\n", interval_unit="years")
    assert "line 3" in refusal("from,to,interval\nI,II,24 months\nI,II,2 years\n")


def test_other_columns_in_other_units():
    assert read("Age (months),A,B\n18,1,2\n", "counts").rows["age_years"][0] == 1.5
    members = "id,group,t (in),limit_live\na,b,0.5,0.3\n"
    assert "unit is in" in refusal(members, "members", column="thickness_mm:t (in)")


@pytest.mark.parametrize(("better", "worse"), [("I", "IV"), ("7", "3"), ("Good", "POOR"), ("OK", "A"), ("B", "E1")])
def test_the_worse_rating_of_a_day_stands_until_a_later_file_corrects_it(better, worse):
    text = "id,date,rating\nA,2020,{}\nA,2020,{}\n"
    dataset = read(text.format(worse, better))
    assert ratings(dataset) == ratings(read(text.format(better, worse))) == [worse]
    assert ratings(read(text.format(worse, better), same_day="last")) == [better]
    assert ratings(read(text.format(better, better), append_to=dataset)) == [better]


def test_same_day_settles_an_unknown_scale():
    index, short = "id,date,rating\nA,2020,9.5\nA,2020,71\nA,2020,60\n", "id,date,rating\nA,2020,4\nA,2020,1\n"
    assert "same_day" in refusal(index)
    assert [ratings(read(index, same_day=rule)) for rule in ("worst", "highest", "last")] == [["9.5"], ["71"], ["60"]]
    assert "same_day" in refusal(short, same_day="worst")
    assert ratings(read(short.replace("rating", "判定区分"))) == ["4"]


SHARED = "id,date,rating,year_built\nA,2020-05-01,7,1970\nA,2020-06-01,8,1995\nB,2020-05-01,7,1980\n"


def test_bridges_that_share_an_id_stay_apart_in_later_files():
    dataset = read(SHARED)
    assert (dataset.assets["asset_id"].to_list(), warnings(dataset)) == (["A", "A~1995", "B"], ["id_shared"])
    for rows in ("A,2022,6,1995\nA,2022,5,1970\n", "A,2022,6,1995\n"):
        both = read("id,date,rating,year_built\n" + rows, append_to=dataset)
        assert both.assets["asset_id"].to_list() == ["A", "A~1995", "B"]
        assert both.rows.filter(asset_id="A~1995")["rating"].to_list() == ["8", "6"]


@pytest.mark.parametrize(
    "rows",
    [
        "A,deck,2010,4,1950\nA,deck,2014,9,2012\nB,deck,2014,7,1980\nC,deck,2014,7,1980\n",
        "A,deck,2010,7,1950\nA,deck,2012,7,1951\nA,deck,2014,7,1951\n",
        "A,deck,2010,7,1990\nA,pier,2010,7,1950\n",
    ],
)
def test_a_rebuilding_a_correction_or_a_newer_deck_is_still_one_bridge(rows):
    dataset = read("id,component,date,rating,year_built\n" + rows)
    assert ("A~" in "".join(dataset.assets["asset_id"]), warnings(dataset)) == (False, [])


def test_rows_whose_id_says_that_there_is_none():
    assert warnings(read("id,date,rating\nn/a,2020,7\nn/a,2021,4\nA,2020,7\n")) == ["id_shared"]


def test_an_id_that_only_numbers_the_rows():
    text = "id,bridge,date,rating\n1,Ash,2018,7\n2,Ash,2020,6\n3,Elm,2020,8\n"
    assert warnings(read(text)) == ["id_is_row_number"]
    assert warnings(read(text, column="asset_id:bridge")) == warnings(read(text.replace("2,Ash", "1,Ash"))) == []


def test_an_id_in_two_columns():
    text = "county,id,date,rating\nAsh,1,2020-05-01,7\nElm,1,2020-07-01,8\nElm,2,2020-07-01,8\n"
    assert warnings(read(text)) == ["id_shared"]
    dataset = read(text, column=["asset_id:county", "asset_id:id"])
    assert (dataset.rows["asset_id"].to_list(), warnings(dataset)) == (["Ash-1", "Elm-1", "Elm-2"], [])


def test_a_formula_that_was_never_calculated():
    def write(value):
        def rows(_, sheet):
            sheet.write_row(0, 0, ["age_years", "A", "B"])
            sheet.write_row(1, 0, [10, 0, 3])
            sheet.write_formula(1, 2, "=1+2", None, value)

        return written(rows)

    assert "no spreadsheet has calculated" in refusal(write(0), "counts")
    assert read(write(3), "counts").rows["count"].to_list() == [0, 3]


@pytest.mark.parametrize("merge", ["B2:C2", "B2:B3"])
def test_a_merged_count_is_refused(merge):
    assert "Merged" in refusal(workbook({"counts": cells(COUNTS)}, [merge]), "counts")


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("style", [14, 27, 31, 57, '[$-411]ggge"年"m"月"d"日"'])
def test_a_workbooks_dates_in_either_epoch(from_1904, style):
    def rows(book, sheet):
        sheet.write_row(0, 0, ["id", "rating", "date", "year_built"])
        sheet.write_row(1, 0, ["A", "II"])
        sheet.write_row(1, 2, [date(2021, 11, 5), date(1975, 3, 1)], book.add_format({"num_format": style}))

    assert read(written(rows, date_1904=from_1904)).rows.select("date", "year_built").row(0) == (
        date(2021, 11, 5),
        1975,
    )


@pytest.mark.parametrize(
    "header",
    ["橋梁名,点検年度,Ⅰ,Ⅱ,Ⅲ,Ⅳ,2019年点検,2090", "橋梁名,最新点検年度,判定区分1,判定区分2,判定区分3,判定区分4,R1,R9"],
)
def test_a_grade_marked_in_one_of_four_columns(header):
    text = f"{header}\n甲橋,2021,,,○,,○,\n乙橋,2022,〇,-,,,,○\n丙橋,2022,,,,,,\n"
    dataset = read(text)
    assert ratings(dataset) in (["I", "III"], ["1", "3"])
    assert (warnings(dataset), skipped(dataset)) == ([], {"no_rating": [4]})
    assert "more than one" in refusal(text.replace("2021,,", "2021,○,"))


def test_planned_visits_are_no_ratings():
    assert ratings(read("橋梁名,最新点検年度,判定区分,2019,2020\n甲橋,2016,Ⅱ,○,\n乙橋,2017,Ⅲ,,○\n")) == ["III", "II"]
    dataset = read("id,2014,2019,2090\nA,II,○,1500\nB,I,II,\n")
    assert (ratings(dataset), skipped(dataset)) == (["II", "I", "II"], {"planned_visit": [2]})
    assert "lacks" in refusal("id,2019,2020\nA,○,\nB,,○\n")


@pytest.mark.parametrize(
    ("history", "is_suspect"),
    [("85,0,91", True), ("0,84,86", True), ("7,0,7", True), ("3,2,0", False), ("0,1,0", False)],
)
def test_a_zero_among_high_ratings_is_doubted(history, is_suspect):
    text = f"id,2016,2018,2020\nA,{history}\n"
    assert warnings(read(text)) == ["suspect_rating"] * is_suspect
    assert warnings(read(text, missing="0")) == []
    assert warnings(read("id,2022\nA,5\n", append_to=read(text))).count("suspect_rating") == is_suspect


def test_japans_digits_are_not_the_nbis():
    with pytest.raises(InvalidInput, match="japan"):
        default_scale({"1", "2", "3", "8"})
    scale, assumed = default_scale({"1", "2", "3"}, "csv", "判定区分")
    assert (scale.index_of("3"), scale.labels[2], len(assumed)) == (2, "III", 1)
    assert default_scale({"Good", "poor"}, "infobridge")[0].labels == ["Good", "Fair", "Poor"]


def test_an_openquake_curve_that_is_not_the_mean():
    text = "#,,\"kind='{}', investigation_time=50.0, imt='PGA'\"\nlon,lat,poe-0.0,poe-0.1,poe-0.4\n135,35,1,0.5,0.1\n"
    mean = read(text.format("mean"), "hazard_curves")
    assert (mean.rows["level"].to_list(), warnings(mean)) == ([0.1, 0.4], [])
    for statistic in ("quantile-0.85", "rlz-003", "max"):
        assert warnings(read(text.format(statistic), "hazard_curves")) == ["not_mean_hazard"]
    assert "standard deviation" in refusal(text.format("std"), "hazard_curves")
    assert read("level,annual_rate\n0,9\n0.1,0.1\n0.2,0.01\n", "hazard_curves").rows["level"].to_list() == [0.1, 0.2]


def test_a_component_has_one_spelling():
    dataset = read(
        "id,component,date,rating\nA,deck.,2020,7\nB,deck,2020,7\nC,Deck,2020,7\nD,deck,2020,7\nD,P1.1,2020,7\n"
    )
    dataset = read("id,component,date,rating\nA,DECK.,2022,6\nD,P11,2022,6\n", append_to=dataset)
    assert sorted(set(dataset.rows["component"])) == ["P1.1", "P11", "deck"]


def test_a_known_attribute_answers_to_its_name_and_to_its_heading():
    text = "id,date,rating,LENGTH_M,Width (ft),Span\n"
    text += "A,2020,7,24.5 m,10,3 m\nB,2020,7,#DIV/0!,20,4 ft\nC,2020,7,450 cm,,5 m\n"
    dataset = read(text)
    assert dataset.rows["length_m"].to_list() == dataset.rows["LENGTH_M"].to_list() == [24.5, None, 4.5]
    assert dataset.rows.select("width_m", "deck_area_m2").row(0) == (3.05, pytest.approx(74.7, abs=0.05))
    assert (dataset.rows["Span"][1], warnings(dataset)) == ("4 ft", ["numbers_unread", "mixed_column"])
    later = read("id,date,rating,length_m\nD,2022,7,9\n", append_to=dataset).rows
    assert (later["LENGTH_M"][-1], later["length_m"][-1]) == (9, 9)
    assert "length_m" not in read("id,date,rating,Length\nA,2020,7,80\n").rows


def test_a_warning_of_lost_data_outlives_appends():
    dataset = read("id,date,rating\nA,2020,7\nB,never,7\n", on_error="skip")
    for year in (2021, 2022):
        dataset = read(f"id,date,rating\nA,{year},7\n", append_to=dataset)
    (notice,) = dataset.report.warnings
    assert (notice.code, notice.severity, notice.message.count("earlier upload")) == (
        "damaged_rows_skipped",
        "action",
        1,
    )
    assert "never" in notice.text("ja")
