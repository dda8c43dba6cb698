"""Seeded series of small files that overlap in every way an append must handle, and a store to put them in."""

import hashlib
import random

from spanlife.core.datasets import ReadOptions


def series(seed, length=8):
    """The dataset's kind, and its files."""
    draw = random.Random(seed)
    kind, make = [*[("inspections", _records)] * 3, *[("inspections", _inventory)] * 2, *_OTHERS][seed % 8]
    scale = draw.choice([["0", "4", "5", "7", "9"], ["0", "15", "35", "70.5", "90"], ["I", "II", "III"]])
    return kind, [_csv(make(draw, scale)) for _ in range(length)]


def _csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [rows[0], *(row.values() for row in rows)]).encode()


def _covariates(draw):
    choices = {
        "material": [["steel", "concrete", ""], ["Steel", "wood", ""]],
        draw.choice(["Lanes", "lanes"]): [[1, 2, 2.5, ""], [1, 2, ""], ["one", "two"]],
        draw.choice(["year_built", "year_built", "age"]): [[""]],
        "owner": [["town", "village"]],
    }
    chosen = {name: draw.choice(values) for name, values in choices.items() if draw.random() < 0.5}
    return chosen | {
        name: values for name, values in (("year_built", [1960, 1990]), ("age", [58, 59])) if name in chosen
    }


def _records(draw, scale):
    covariates, parts = _covariates(draw), draw.choice([["deck", "pier"], ["Deck"], ["pier", "bearing"]])
    ids = draw.choice([[f"b{n}" for n in range(12)], [f"b{n}" for n in range(25)], ["B3", "007", "7", "橋", "a"]])
    rows = [
        {"asset_id": draw.choice(ids), "component": draw.choice(parts), "date": f"{draw.randint(2017, 2021)}-05-01"}
        | {"rating": draw.choice([*scale, ""] if number else scale)}
        | {name: draw.choice(values) for name, values in covariates.items()}
        for number in range(draw.choice([1, 3, 20, 50]))
    ]
    return list({(row["asset_id"], row["component"], row["date"]): row for row in reversed(rows)}.values())


def _inventory(draw, _):
    """SNBI, with components that end, bridges that leave, and bridges that are renumbered."""
    year, states = draw.randint(2022, 2025), draw.choice([[2], [15], [2, 15]])
    return [
        {"BL01": state, "BID01": f"{'NEW' if is_new else 'S'}{number}", "BID03": f"S{number}" if is_new else "0"}
        | {"BC01": draw.choice("67N" if place else "67"), "BC04": draw.choice("5NNN"), "BIE02": f"{year}0501"}
        for state in states
        for place, number in enumerate(draw.sample(range(10), draw.choice([1, 4, 9, 10])))
        for is_new in [draw.random() < 0.15]
    ]


def _pairs(draw, _):
    columns = {name: values for name, values in _covariates(draw).items() if name in ("material", "Lanes", "lanes")}
    columns |= draw.choice([{}, {}, {"component": ["deck", "pier"]}, {"component": ["Deck"]}])
    return [
        {"from_rating": 7, "to_rating": draw.choice([6, 7]), "interval_years": draw.randint(1, 4)}
        | {name: draw.choice(values) for name, values in columns.items()}
        for _ in range(draw.choice([1, 5, 20]))
    ]


def _counts(draw, _):
    return [{"age_years": age, "rating": draw.choice("Aab"), "count": 3} for age in range(draw.randint(1, 12))]


def _members(draw, _):
    ids = draw.sample(range(60), draw.choice([1, 2, 12]))
    return [{"member_id": f"m{n}", "group": "g", "thickness_mm": draw.randint(8, 20), "limit_live": 0.3} for n in ids]


_OTHERS = [("inspections", _pairs), ("counts", _counts), ("members", _members)]


class InProcess:
    """Stands in for a sandbox, so that a test can make the pieces small."""

    def call(self, function, *arguments):
        return function(*arguments, None)


def store(database, folder, name, content, kind="inspections", *, append=False, **more):
    from spanlife_service.datasets.upload import Upload, store_upload

    (file := folder / "upload").write_bytes(content)
    upload = Upload(name, file, hashlib.sha256(content).hexdigest(), kind, ReadOptions(), append, None, **more)
    return store_upload(database, upload, InProcess())[0]
