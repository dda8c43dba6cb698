"""The slow way, sharing no code with the product: assemble and solve the whole truss again for every loss."""

import math

import numpy as np


def resistance_kn(member, length_m, force_kn, loss):
    strength = member["yield_mpa"]
    squash = member["area_mm2"] * (1 - loss) * strength / 1000
    if force_kn > 0:
        return squash
    plate = member["plate_width_mm"] / (member["thickness_mm"] * (1 - loss)) / (56.8 * math.sqrt(235 / strength))
    rho = 1 if plate <= 0.673 else min(1, (plate - 0.22) / plate**2)
    column = length_m * 1000 / member["radius_of_gyration_mm"] / math.pi * math.sqrt(rho * strength / 200_000)
    phi = (1 + 0.49 * (column - 0.2) + column**2) / 2
    return min(1, 1 / (phi + math.sqrt(phi**2 - column**2))) * rho * squash


class DenseTruss:
    def __init__(self, request, case):
        self.members = request["members"]
        axes = "xyz" if "z_m" in request["nodes"][0] else "xy"
        nodes = {node["id"]: node for node in request["nodes"]}
        free = [(name, axis) for name, node in nodes.items() for axis in axes if axis not in node["fixed"]]
        loads = [*request.get("permanent_load", []), *request["load_cases"].get(case, [])]
        self.loads = np.array([sum(f[f"f{axis}_kn"] for f in loads if f["node"] == name) for name, axis in free])
        self.lengths, rows = [], []
        for m in self.members:
            span = {axis: nodes[m["end"]][f"{axis}_m"] - nodes[m["start"]][f"{axis}_m"] for axis in axes}
            self.lengths.append(math.hypot(*span.values()))
            rows.append([((name == m["end"]) - (name == m["start"])) * span[axis] for name, axis in free])
        self.cosines = np.array(rows) / np.array(self.lengths)[:, None]

    def forces(self, thinned=0, loss=0.0):
        springs = np.array([m["area_mm2"] for m in self.members]) / self.lengths
        springs[thinned] *= 1 - loss
        return springs * (self.cosines @ np.linalg.solve(self.cosines.T * springs @ self.cosines, self.loads))

    def utilisations(self, thinned=0, loss=0.0):
        losses = np.zeros(len(self.members))
        losses[thinned] = loss
        states = zip(self.members, self.lengths, self.forces(thinned, loss).tolist(), losses.tolist(), strict=True)
        return [abs(n) / resistance_kn(m, length, n, lost) for m, length, n, lost in states]
