from tests.deployment import ok

FILE = "Bridge ID,Date,Rating,state\na,2019-05-01,I,Utah\na,2024-06-02,II,Utah\nb,2099-01-01,III,Utah\n"


def test_a_preview_reports_what_the_upload_does(service, name):
    found = ok(service.http.post("/v1/previews", content=FILE))

    assert found["report"].items() <= service.upload(name, FILE, "inspections").items()
    assert (found["first_date"], found["last_date"]) == ("2019-05-01", "2024-06-02")
    assert (found["scale"], found["ratings"], found["place"]) == ("japan", ["I", "II", "III"], "Utah")


def test_a_refused_file_gives_its_first_rows_and_the_options_settle_it(service):
    content = "台帳\n\n番号X,点検日,結果X\n7,2020-04-01,Ⅱ\n\n8,2020-04-02\n".encode("cp932")

    refused = ok(service.http.post("/v1/previews?lang=ja", content=content))
    options = {"column": ["asset_id:番号X", "rating:結果X"], "on_error": "skip"}
    settled = ok(service.http.post("/v1/previews", params=options, content=content))

    assert refused["report"] is None
    assert refused["errors"][0]["message_id"] == "reader.lacks_columns"
    assert "列" in refused["errors"][0]["message"]
    assert refused["first_rows"]["headings"] == ["番号X", "点検日", "結果X"]
    assert refused["first_rows"]["rows"] == [["7", "2020-04-01", "Ⅱ"], ["8", "2020-04-02", ""]]
    assert refused["first_rows"]["recognised"] == {"date": ["点検日"]}
    assert (settled["errors"], settled["report"]["assets"]) == ([], 1)


def test_a_file_with_no_table_has_only_errors(service):
    for content in (b"", b"PK\x03\x04 cut short"):
        found = ok(service.http.post("/v1/previews", content=content))

        assert (found["report"], found["first_rows"], len(found["errors"])) == (None, None, 1)
