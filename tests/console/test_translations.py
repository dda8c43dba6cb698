"""Every text of the console has its Japanese. The English literal in the source is the key."""

import json
import re
from collections import defaultdict
from pathlib import Path

from playwright.sync_api import expect

from spanlife_service.console import routes
from tests.console.driving import Console

STATIC = Path(routes.__file__).parent / "static"
LITERAL = r'"(?:[^"\\\n]|\\.)*"'
CALL = re.compile(rf"(?<![\w.])t\(\s*({LITERAL})\s*[,)]|(?<![\w.])tn\([^\"]+{LITERAL},\s*({LITERAL})\s*[,)]")
SCRIPTS = {file: file.read_text("utf-8") for file in STATIC.rglob("*.js") if file.name != "language.js"}
ENTRIES = [pair for file in STATIC.glob("ja/*.json") for pair in json.loads(file.read_bytes(), object_pairs_hook=list)]


def english_texts():
    marked = re.findall(r" data-text>([^<]+)<", (STATIC / "index.html").read_text("utf-8"))
    return {*marked, *(json.loads(one or many) for source in SCRIPTS.values() for one, many in CALL.findall(source))}


def test_every_text_has_a_translation():
    assert sorted(english_texts() - dict(ENTRIES).keys()) == []


def test_no_translation_is_left_over():
    assert sorted(dict(ENTRIES).keys() - english_texts()) == []


def test_every_text_is_a_literal_that_can_be_checked():
    calls = ((file, call) for file, source in SCRIPTS.items() for call in re.finditer(r"(?<![\w.])tn?\(", source))

    unchecked = [(file.name, call.start()) for file, call in calls if not CALL.match(call.string, call.start())]

    assert unchecked == []


def test_a_text_has_one_translation_with_the_same_placeholders():
    translations = defaultdict(set)
    for english, japanese in ENTRIES:
        translations[english].add(japanese)
        assert set(re.findall(r"\{\w+\}", english)) == set(re.findall(r"\{\w+\}", japanese)), english

    assert {english: found for english, found in translations.items() if len(found) > 1} == {}


def test_the_browsers_language_is_used_until_the_switch_is_pressed(browser, site):
    with Console(browser, site, locale="ja-JP") as console:
        console.expected_statuses = {404}
        console.open("datasets/absent", "ページを表示できませんでした")
        console.says(site.http.get("/v1/datasets/absent?lang=ja").json()["detail"].replace("`", ""))
        expect(console.page.get_by_role("contentinfo")).to_contain_text("言語モデルが作成")

        console.button("English").click()

        console.says(site.http.get("/v1/datasets/absent").json()["detail"].replace("`", ""))
        expect(console.page.locator("html")).to_have_attribute("lang", "en")
