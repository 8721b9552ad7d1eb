"""Creep from a linear solution against CalculiX's own creep, in a plate with a hole and a thermal gradient.

    python -m benchmarks.creep_rule [FOLDER]

It needs `ccx`. Solutions are kept in FOLDER, if one is named, and solved only if they are not there.
"""

import sys
import tempfile
from bisect import bisect
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import fepost
from fepost.material import Constants, load_material
from fepost.solution import Solution
from fepost_samples.calculix import card, node_set, pack, solve

RADIUS, WIDTH, LENGTH, THICKNESS = 2.0, 12.0, 18.0, 0.5  # of a quarter, and half the thickness
EXPANSION, ROOM = 14.5e-6, 20.0
HOURS = 1e6
# On the rupture life. Inconel 718 ruptures too soon for load to move far; the second stands for a ductile alloy.
FACTORS = (1.0, 20.0)
GPA = 1000.0  # the deck's unit of stress: CalculiX raises any Norton coefficient under 1e-20 to that, unasked
# The corners of a 20-node brick, and then the middles of its edges, on a grid of half elements.
CORNERS = np.array([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)])
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
BRICK = np.vstack([CORNERS, [(CORNERS[a] + CORNERS[b]) // 2 for a, b in EDGES]])


class Case(NamedTuple):
    name: str
    centre: float
    edge: float
    """°C along the line of the hole, and at the plate's edge"""
    stress: float
    """The mean over the section through the hole"""
    reach: float = WIDTH
    """The distance over which the temperature changes, as a parabola"""


CASES = [
    Case("even", 650, 650, 250),
    Case("cool-hole", 620, 680, 220),
    Case("cooled-core", 650, 720, 120, 5.0),
    Case("hot-hole", 690, 630, 250),
    Case("very-hot-hole", 700, 570, 300),
    Case("hot-core", 740, 670, 200, 6.0),
    Case("cancelled", 755, 665, 210, 8.0),
]


def mesh_of(rings: int, sectors: int) -> tuple[np.ndarray, np.ndarray]:
    """Rays from the hole to the plate's outline, finer towards the hole."""
    number: dict[tuple[int, ...], int] = {}
    origins = [(2 * i, 2 * j, 0) for i in range(rings) for j in range(sectors)]
    elements = [
        [number.setdefault(tuple(origin + step), len(number)) for step in BRICK] for origin in np.array(origins)
    ]
    i, j, k = np.array(list(number)).T
    along, around = np.expm1(3 * i / (2 * rings)) / np.expm1(3), j / (2 * sectors)
    inner = RADIUS * np.array([np.cos(np.pi / 2 * around), np.sin(np.pi / 2 * around)])
    outer = np.array([WIDTH * np.minimum(1, 2 - 2 * around), LENGTH * np.minimum(1, 2 * around)])
    return np.column_stack([*(inner + along * (outer - inner)), THICKNESS * k / 2]), np.array(elements)


def deck(case: Case, rings: int = 8, sectors: int = 8, tolerance: float = 1e-4) -> str:
    """Loaded at once, and then held. The loaded edge stays straight."""
    points, elements = mesh_of(rings, sectors)
    heat = case.centre + (case.edge - case.centre) * np.minimum(points[:, 0] / case.reach, 1) ** 2
    material, rows = load_material("GH4169"), np.arange(560.0, 761.0, 2.0)
    laws = [
        [10 ** float(Constants(material, t).norton_log_rate(GPA)), Constants(material, t).norton_exponent] for t in rows
    ]
    top, *others = (np.flatnonzero(np.isclose(points[:, 1], LENGTH)) + 1).tolist()
    output = card("EL FILE", ["S", "ME", "PEEQ"]) + card("NODE FILE", ["NT"])
    return "".join(
        [
            card("NODE, NSET=NODES", *([node, *point] for node, point in enumerate(points.round(9), 1))),
            card("ELEMENT, TYPE=C3D20R, ELSET=PART", *([e, *nodes] for e, nodes in enumerate(elements + 1, 1))),
            *(node_set(f"ON{axis}", np.flatnonzero(np.abs(points[:, axis]) < 1e-9)) for axis in range(3)),
            card("BOUNDARY", *([f"ON{axis}", axis + 1] for axis in range(3))),
            *(card("EQUATION", [2], [node, 2, 1.0, top, 2, -1.0]) for node in others),
            card("MATERIAL, NAME=GH4169"),
            # CalculiX keeps the creep constants only at the temperatures of the elastic ones.
            card("ELASTIC", *([float(Constants(material, t).youngs_modulus) / GPA, 0.3, t] for t in rows)),
            card(f"EXPANSION, ZERO={ROOM}", [EXPANSION]),
            card("CREEP, LAW=NORTON", *([*law, 0.0, t] for law, t in zip(laws, rows, strict=True))),
            card("SOLID SECTION, ELSET=PART, MATERIAL=GH4169"),
            card("INITIAL CONDITIONS, TYPE=TEMPERATURE", ["NODES", ROOM]),
            card("STEP") + card("STATIC"),
            card("CLOAD", [top, 2, case.stress / GPA * (WIDTH - RADIUS) * THICKNESS]),
            card("TEMPERATURE", *enumerate(heat.tolist(), 1)) + output + card("END STEP"),
            *(
                card("STEP, INC=2000")
                + card(f"VISCO, CETOL={tolerance}", [hours / 1e5, hours, hours / 9e5, hours / 20])
                + output
                + card("END STEP")
                for hours in (100.0, HOURS)  # no increment may be under a millionth of its step
            ),
        ]
    )


def solved(case: Case, folder: Path, **fineness: Any) -> Path:
    if not (path := folder / f"{case.name}.frd.gz").exists():
        text = deck(case, **fineness)
        pack(solve(text), ["STRESS", "MESTRAIN", "PE", "NDTEMP"], path)
        kept = ("*STEP", "*STATIC", "*VISCO", "*CREEP", "*END STEP")
        outline = [line for line in text.splitlines() if line.startswith(kept)]
        path.with_name(f"{case.name}.inp").write_text("\n".join(["** The outline of the deck.", *outline, ""]))
    return path


def worst(solution: Solution, path: Path, factor: float, block: dict[str, Any], **keys: Any) -> tuple[float, list[str]]:
    """The worst node's creep damage, and the run's doubts about creep."""
    source = {"path": path, "units": "mm-MPa", "temperature_unit": "C", "plasticity": "none"}
    job = {
        "source": source | keys.get("source", {}),
        "material": {"name": "GH4169", "rupture_life_factor": factor},
        "analysis": {"models": ["swt"]},
        "duty": {"blocks": [{"count": 1, **block}]},
        "creep": keys.get("creep", {}),
    }
    result = fepost.run(job, solution=solution, threads=1)
    doubts = [each["code"] for each in result.summary["warnings"] if each["doubt"]]
    return float(np.nanmax(result.fields["creep_damage"])), [code for code in doubts if code == "creep_redistributes"]


def compare(case: Case, path: Path, factor: float) -> tuple[float, float, float, list[str]]:
    """The first solved time by which a node has failed, or else the last.

    Then the worst damage by the rule, and with no relaxation, over the solver's; and the rule's doubts.
    """
    solution = fepost.read(path, units="mm-MPa", temperature_unit="C")
    solution = replace(solution, stress=GPA * np.asarray(solution.stress))
    linear = replace(solution, strain=None, creep_strain=None, plastic=False)

    @cache
    def by_solver(last: int) -> float:
        source = {"plasticity": "solver", "time_unit": "h"}
        return worst(solution, path, factor, {"states": [0, 1, last]}, source=source)[0]

    last = min(bisect(range(solution.state_count + 1), 1.0, lo=2, key=by_solver), solution.state_count)
    hours = float(solution.states[last - 1].time or 0.0) - 1
    held = {"states": [0, 1], "holds": [0, hours * 3600]}
    relaxed, doubts = worst(linear, path, factor, held, creep={"primary_stress": case.stress})
    return hours, relaxed / by_solver(last), worst(linear, path, factor, held)[0] / by_solver(last), doubts


def main(folder: Path) -> None:
    for case in CASES:
        for factor in FACTORS:
            hours, relaxed, unrelaxed, doubts = compare(case, solved(case, folder), factor)
            print(
                f"{case.name:<14} ×{factor:<3g} {hours:>9,.0f} h  rule {relaxed:.2f}  unrelaxed {unrelaxed:.3g}",
                *doubts,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
