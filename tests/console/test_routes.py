import re

import numpy as np
import pytest
from matplotlib.path import Path as Outline
from pydantic import ValidationError

from spanlife_service.console.outlines import LAND
from spanlife_service.examples import all_examples
from spanlife_service.settings import Settings
from tests.deployment import ok, problem


def test_the_page_has_a_strict_policy_and_its_files_have_their_media_types(site):
    page = site.http.get("/")

    assert page.headers["content-type"] == "text/html; charset=utf-8"
    assert {"default-src 'none'", "script-src 'self'"} <= set(page.headers["content-security-policy"].split("; "))
    files = re.findall(r'"(console/static/[^"]+)"', page.text)
    served = {(file.rsplit(".")[-1], site.http.get(file).headers["content-type"].split(";")[0]) for file in files}
    assert served == {("js", "text/javascript"), ("css", "text/css"), ("svg", "image/svg+xml")}


def test_only_the_page_itself_is_in_the_spec(site):
    paths = ok(site.http.get("/openapi.json"))["paths"]

    assert "/" in paths
    assert not [path for path in paths if path.startswith("/console")]


@pytest.mark.parametrize(
    "path",
    [
        "static/index.html",
        "static/..%2Froutes.py",
        "examples/cantilever-truss/generate.py",
        "examples/pier/..%2Fdeck-records%2Fdecks.csv",
        "examples/nothing/exact.json",
    ],
)
def test_a_file_that_nothing_names_is_not_served(site, path):
    problem(site.http.get(f"/console/{path}"), 404, "not_found")


def test_an_examples_hash_is_the_one_that_its_uploads_give(site, name):
    listed = {example["name"]: example for example in ok(site.http.get("/console/examples"))}
    first, second = (
        site.http.get(f"/console/examples/generated-stock/{dataset['file']}").content
        for dataset in listed["generated-stock"]["datasets"]
    )

    site.upload(name, first, "inspections")
    stored = ok(site.http.post(f"/v1/datasets/{name}/rows", content=second))

    assert listed.keys() == all_examples().keys()
    assert listed["generated-stock"]["dataset_sha256"] == {"stock": stored["sha256"]}


@pytest.mark.parametrize("detail", ["low", "intermediate"])
def test_the_outlines_put_a_town_on_land_and_the_ocean_off_it(site, detail):
    numbers, land = np.frombuffer(site.http.get(f"/console/outlines/{detail}").content, "<f4"), []
    while len(numbers):
        kind, end = numbers[0], 2 + 2 * int(numbers[1])
        land += [Outline(numbers[2:end].reshape(-1, 2))] if kind == LAND else []
        numbers = numbers[end:]

    def is_land(*place):
        return any(shape.contains_point(place) for shape in land)

    assert [is_land(137.9, 35.6), is_land(-147.7, 64.8), is_land(-150, 40)] == [True, True, False]


@pytest.mark.parametrize(
    "address",
    [
        "https://tiles.example/{z}/{x}.png",
        "https://{s}.tiles.example/{z}/{x}/{y}.png",
        "https://user:secret@tiles.example/{z}/{x}/{y}.png",
        "https://tiles.example; script-src */{z}/{x}/{y}.png",
    ],
)
def test_a_tile_address_that_the_page_could_not_use_is_refused(address):
    with pytest.raises(ValidationError, match="address of a tile"):
        Settings(map_tiles=address)
