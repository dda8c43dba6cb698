"""Finds the corrosion limits of a generated double-layer space grid under four loads, from request to result.

python -m benchmarks.truss
"""

import time
from itertools import product
from typing import Any

import spanlife
from benchmarks.harness import measured, report

TARGET_SECONDS = 10
SECTION = {"area_mm2": 8000, "thickness_mm": 12, "radius_of_gyration_mm": 90, "plate_width_mm": 220, "yield_mpa": 355}


def space_grid(across: int, along: int) -> dict[str, Any]:
    """Square pyramids, 8 members a bay, supported round the edge. It is highly redundant, and its matrix is wide."""
    tops = list(product(range(0, 2 * across + 1, 2), range(0, 2 * along + 1, 2)))
    points = {*tops, *product(range(1, 2 * across, 2), range(1, 2 * along, 2))}
    edge = {(i, j) for i, j in tops if i in (0, 2 * across) or j in (0, 2 * along)}
    nodes = [
        {"id": f"{i}/{j}", "x_m": 2 * i, "y_m": 2 * j, "z_m": -3 * (i % 2), "fixed": ["x", "y", "z"] * ((i, j) in edge)}
        for i, j in sorted(points)
    ]
    bars = [
        (f"{i}/{j}", f"{i + di}/{j + dj}")
        for (i, j), (di, dj) in product(sorted(points), [(2, 0), (0, 2), (1, 1), (1, -1)])
        if (i + di, j + dj) in points
    ]

    def spread(component: str, kn: float) -> list[dict[str, Any]]:
        # Less on a wider grid, so that each size works about as hard.
        return [{"node": f"{i}/{j}", component: kn * 100 / (across * along)} for i, j in tops]

    return {
        "nodes": nodes,
        "members": [{"member_id": f"{a}-{b}", "group": "steel", "start": a, "end": b, **SECTION} for a, b in bars],
        "permanent_load": spread("fz_kn", -100),
        "load_cases": {
            "live": spread("fz_kn", -50),
            "wind": spread("fz_kn", 200),
            "quake_along": spread("fy_kn", 50),
            "quake_across": spread("fx_kn", 50),
        },
    }


def run(across: int, along: int, *, paired: bool = False, target: int | None = None) -> float:
    """Reports one size, and returns its CPU time."""
    request = space_grid(across, along)
    if paired:
        ids = [member["member_id"] for member in request["members"]]
        request["sets"] = {first: [first, second] for first, second in zip(ids[::2], ids[1::2], strict=True)}
    cpu_before = time.process_time()
    with measured() as usage:
        members = spanlife.run("corrosion-limits", request).result["members"]
    cpu = time.process_time() - cpu_before
    figures = f"{usage.seconds:.1f} s ({cpu:.1f} s of CPU), {usage.peak_gb:.2f} GB"
    what = f"Corrosion limits of a {len(members):,}-member space truss under four loads"
    what += ", every member in a set of two" if paired else ""
    if target:
        report(what, figures, f"about {target} s", usage.seconds <= target)
    else:
        report(what, figures)
    return cpu


def main() -> None:
    spanlife.run("corrosion-limits", space_grid(5, 5))  # Loads the libraries, which a worker does once.
    small = run(5, 25)
    run(10, 25, target=TARGET_SECONDS)
    run(10, 25, paired=True)
    report("CPU time for 10,000 members over that for 1,000", f"{run(25, 50) / small:.0f} times")


if __name__ == "__main__":
    main()
