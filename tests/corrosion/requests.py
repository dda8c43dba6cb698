"""Small requests that the corrosion and interval tests vary."""

import spanlife

HAZARDS = {"method": "hazards", "hazards": [0.0726, 0.1755, 0.121]}
TABLE_5 = {
    "method": "matrix",
    "matrix": [[0.93, 0.064, 0.0057, 0], [0, 0.839, 0.152, 0.01], [0, 0, 0.886, 0.114], [0, 0, 0, 1]],
}
CURVED = [{"rate_mm_per_year": 0.7, "exponent": 0.8}, {"rate_mm_per_year": 0.01, "exponent": 0.6}]


def member(member_id="m", thickness_mm=19, age_years=0, group="g", **limits):
    return {
        "member_id": member_id,
        "group": group,
        "thickness_mm": thickness_mm,
        "age_years": age_years,
        "limits": limits,
    }


def reading(age_years, member_id="m", **found):
    return {"member_id": member_id, "age_years": age_years, **found}


def paths(*rates):
    return [{"rate_mm_per_year": rate} for rate in rates]


def life(group, members=None, **fields):
    request = {"members": members or [member(live=0.3)], "groups": {"g": group}, "horizon_years": 100, **fields}
    return spanlife.run("corrosion-life", request)


def live(outcome):
    return outcome.result["members"][0]["loads"]["live"]


def warned(outcome, code):
    (found,) = (warning for warning in outcome.result["warnings"] if warning["code"] == code)
    return found


def codes(outcome):
    return [warning["code"] for warning in outcome.result["warnings"]]
