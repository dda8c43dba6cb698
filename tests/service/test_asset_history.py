import unicodedata
from urllib.parse import quote

from tests.deployment import ok
from tests.service.requests import COUNTS

FIRST = """asset_id,component,date,rating,traffic
A/1,pier,2015-05-01,II,100
A/1,deck,2020-05-01,I,200
B,deck,2020-05-01,,
"""
LATER = "asset_id,component,date,rating\nA/1,deck,2025-05-01,III\n"


def test_a_bridge_has_its_latest_attributes_and_all_its_ratings_under_a_japanese_name(service, name):
    name = f"松川町ブロック-{name}"
    service.upload(name, FIRST, "inspections")
    # As macOS spells it, with the voicing mark apart.
    ok(service.http.post(f"/v1/datasets/{unicodedata.normalize('NFD', name)}/rows", content=LATER), 201)
    path = f"/v1/datasets/{name}/assets"

    bridge, earlier = (ok(service.http.get(f"{path}/{quote('A/1', safe='')}{query}")) for query in ("", "?version=1"))

    assert bridge["attributes"]["traffic"] == 200
    assert [tuple(record.values()) for record in bridge["records"]] == [
        ("pier", "2015-05-01", "II"),
        ("deck", "2020-05-01", "I"),
        ("deck", "2025-05-01", "III"),
    ]
    assert earlier["records"] == bridge["records"][:2]
    assert ok(service.http.get(f"{path}/B"))["records"] == []
    assert service.http.get(f"{path}/C").status_code == 404


def test_a_dataset_with_no_bridges_and_a_name_with_a_space_are_refused(embedded, name):
    embedded.upload(name, COUNTS, "counts")

    assert embedded.http.get(f"/v1/datasets/{name}/assets/A").status_code == 422
    for bad in ("a b", "松川\u3000町", "-a", "a\u202eb"):
        assert embedded.http.put(f"/v1/datasets/{quote(bad)}?kind=counts", content=COUNTS).status_code == 422
