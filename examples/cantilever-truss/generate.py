"""Writes limits.json: a cantilever (Gerber) truss with the spans of the bridge in Kaito et al.

Only the spans and the four kinds of load are the paper's. The shape, the loads and the sections are assumed.
x runs along the bridge, y is up, and z is across. Run it with `python generate.py`.
"""

import json
import math
import re
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

import spanlife

# Anchor span, cantilever arm, suspended span, arm, anchor span: 235 + (161 + 188 + 161) + 235 m.
PANELS_M = [23.5] * 10 + [23.0] * 7 + [23.5] * 8 + [23.0] * 7 + [23.5] * 10
STATIONS_M = [0.0, *accumulate(PANELS_M)]
SUPPORTS = {0: "yz", 10: "xyz", 32: "yz", 42: "yz"}
OPEN_PANELS = (17, 24)  # With no upper chord, so that the suspended span rests on hinges.
WIDTH_M = 22.5
DEPTHS_M = {0: 22, 4: 26, 10: 62, 17: 24, 21: 24}  # By station, up to midspan.

DEAD_KN_PER_M, LIVE_KN_PER_M, WIND_KN_PER_M, SEISMIC_COEFFICIENT = 400, 70, 45, 0.2
HIGHEST_UTILISATION = 0.6
BOX_WIDTHS_MM = range(500, 3001, 100)


def box(width_mm, group):
    """A square box, each side stiffened into three plates; the stiffeners add a fifth to its area."""
    thickness = round(width_mm / 40)
    return {
        "area_mm2": round(1.2 * 4 * width_mm * thickness),
        "thickness_mm": thickness,
        "radius_of_gyration_mm": round(width_mm / math.sqrt(6)),
        "plate_width_mm": round(width_mm / 3),
        "yield_mpa": 450 if group == "chord" else 355,
    }


def nodes():
    """L and U are lower and upper; a and b are the two main trusses."""
    for station, x in enumerate(STATIONS_M):
        depth = np.interp(min(station, len(PANELS_M) - station), list(DEPTHS_M), list(DEPTHS_M.values()))
        for side, z in (("a", 0), ("b", WIDTH_M)):
            support = {"fixed": list(SUPPORTS[station])} if station in SUPPORTS else {}
            yield {"id": f"L{station}{side}", "x_m": x, "y_m": 0, "z_m": z, **support}
            yield {"id": f"U{station}{side}", "x_m": x, "y_m": round(float(depth), 2), "z_m": z}


def bars():
    for i in range(len(STATIONS_M)):
        yield from (("web", f"L{i}{side}", f"U{i}{side}") for side in "ab")
        yield from (("cross_beam", f"{level}{i}a", f"{level}{i}b") for level in "LU")
        yield from (("bracing", f"L{i}{one}", f"U{i}{other}") for one, other in ("ab", "ba"))
    for i, j in pairwise(range(len(STATIONS_M))):
        # Diagonals hang from the towers' side; in the suspended span they zigzag up from its hinges.
        rises = i < 10 or 25 <= i < 32 or (17 <= i < 25 and i % 2 == 1)
        yield from (("web", f"{'UL'[rises]}{i}{side}", f"{'LU'[rises]}{j}{side}") for side in "ab")
        for level in "L" if i in OPEN_PANELS else "LU":
            yield from (("chord", f"{level}{i}{side}", f"{level}{j}{side}") for side in "ab")
            yield "bracing", f"{level}{i}{'ab'[i % 2]}", f"{level}{j}{'ba'[i % 2]}"


def neighbours():
    """Members that share a station or a panel, and their exposure with it, are taken to corrode together."""
    sets = {}
    for group, start, end in bars():
        first, last = int(start[1:-1]), int(end[1:-1])
        place = f"station {first}" if first == last else f"panel {last}"
        level = {"L": "lower ", "U": "upper "}[start[0]] if group == "chord" else ""
        if group != "cross_beam":
            sets.setdefault(f"{place} {level}{group}", []).append(f"{start}-{end}")
    return sets


def deck_load(component, kn_per_m, factor):
    """A load spread along the deck, shared between the lower nodes."""
    lengths = [(before + after) / 2 for before, after in pairwise([0, *PANELS_M, 0])]
    forces = [round(kn_per_m * length / 2) * factor for length in lengths]
    return [{"node": f"L{i}{side}", component: force} for i, force in enumerate(forces) for side in "ab"]


def truss(sizes, load_factor=1):
    members = [
        {"member_id": f"{start}-{end}", "group": group, "start": start, "end": end, **box(BOX_WIDTHS_MM[size], group)}
        for (group, start, end), size in zip(bars(), sizes, strict=True)
    ]
    return {
        "nodes": list(nodes()),
        "members": members,
        "permanent_load": deck_load("fy_kn", -DEAD_KN_PER_M, load_factor),
        "load_cases": {
            "live": deck_load("fy_kn", -LIVE_KN_PER_M, load_factor),
            "wind": deck_load("fz_kn", WIND_KN_PER_M, load_factor),
            "quake_along": deck_load("fx_kn", SEISMIC_COEFFICIENT * DEAD_KN_PER_M, load_factor),
            "quake_across": deck_load("fz_kn", SEISMIC_COEFFICIENT * DEAD_KN_PER_M, load_factor),
        },
    }


def sized_truss():
    """Starts with the smallest boxes, and takes the next size for each overworked member until there is none."""
    sizes = np.zeros(len(list(bars())), int)
    light = 0.001  # An undersized truss would be refused under the full loads. Forces are in proportion.
    while True:
        members = spanlife.run("corrosion-limits", truss(sizes, light)).result["members"]
        used = np.array([max(under["utilisation"] for under in m["loads"].values()) for m in members]) / light
        if used.max() <= HIGHEST_UTILISATION:
            return truss(sizes) | {"sets": neighbours()}
        sizes += used > HIGHEST_UTILISATION


if __name__ == "__main__":
    text = json.dumps(sized_truss(), separators=(",", ":"))
    one_item_a_line = text.replace("[{", "[\n{").replace("},{", "},\n{").replace("}],", "}\n],\n")
    one_item_a_line = re.sub(r'(?="(station|panel) )', "\n", one_item_a_line)
    Path(__file__).with_name("limits.json").write_text(one_item_a_line + "\n", encoding="utf-8")
