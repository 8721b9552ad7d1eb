"""Solve each case twice, and keep its hot spot: python -m fepost_samples.plastic_paths.make [CASE ...]"""

import json
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import fepost
from fepost_samples.calculix import card, mesh_cards, node_set, solve
from fepost_samples.meshing import Array
from fepost_samples.notched_bar.geometry import NET_RADIUS
from fepost_samples.notched_bar.overlay import POISSON_RATIO, yield_stresses
from fepost_samples.plastic_paths import parts
from fepost_samples.plastic_paths.parts import BORE, DISC_RADIUS, LENGTH, SECTOR, Part

STORED = Path(__file__).with_name("hot_spots.json")
LAYERS = 16
COLD, HOT = 20.0, 650.0

# E, K' and n' of GH4169. Between the two, K' changes geometrically and the others linearly.
CURVES = {COLD: (198500.0, 1892.3, 0.078), HOT: (182000.0, 1933.0, 0.1483)}


@dataclass(frozen=True)
class Case:
    """A loop of instants, each with its share of the heat and of the net stresses."""

    part: Callable[[], Part]
    spot: float
    """The radius of the hot spot"""
    heat: Array
    tension: Array | float = 0.0
    torsion: Array | float = 0.0
    expansion: float = 0.0
    clamped: bool = False
    profile: Callable[[Array], Array] = np.ones_like
    """The share of the heat at each radius"""
    cycles: int = 3
    """Of which the last is kept"""


def _turning(tension: float, torsion: float, mean: float = 0.0) -> Case:
    angle = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    return Case(parts.notched_bar, NET_RADIUS, np.ones(24), mean + tension * np.sin(angle), torsion * np.cos(angle))


_WARMING = np.concatenate([np.linspace(0, 1, 7), np.linspace(1, 0, 7)[1:-1]])
_SWING = 2 * np.roll(_WARMING, -3) - 1
CASES = {
    "bar at 90°, mild": _turning(400, 330),
    "bar at 90°, severe": _turning(520, 430),
    "bar at 90°, with a mean": _turning(300, 330, mean=300),
    "bar pulled, then twisted to and fro": Case(
        parts.notched_bar, NET_RADIUS, np.ones(12), 400.0, 430 * _SWING, cycles=15
    ),
    "clamped spot": Case(parts.plain_bar, NET_RADIUS, _WARMING, expansion=0.007 / (HOT - COLD), clamped=True),
    "disc with a hot rim": Case(parts.disc, DISC_RADIUS, _WARMING, expansion=1.6e-5, profile=lambda r: (r / 50) ** 6),
    "clamped notched bar": Case(parts.notched_bar, NET_RADIUS, _WARMING, expansion=5e-6, clamped=True),
    "bar pulled while hot": Case(parts.notched_bar, NET_RADIUS, _WARMING, tension=600 * _WARMING),
    "bar pushed while hot": Case(parts.notched_bar, NET_RADIUS, _WARMING, tension=-650 * _WARMING),
    "bar pulled cold and pushed hot": Case(parts.notched_bar, NET_RADIUS, _WARMING, tension=600 - 1200 * _WARMING),
}


def _curve_at(temperature: float) -> tuple[float, float, float]:
    share = (temperature - COLD) / (HOT - COLD)
    modulus, _, exponent = np.add(np.multiply(CURVES[COLD], 1 - share), np.multiply(CURVES[HOT], share))
    return modulus, CURVES[COLD][1] ** (1 - share) * CURVES[HOT][1] ** share, exponent


def _material(name: str, case: Case, stiffness: float = 1.0, layer: int | None = None) -> str:
    curves = {t: _curve_at(t) for t in np.linspace(COLD, HOT, 7)}
    cards = card(f"MATERIAL, NAME={name}")
    cards += card("ELASTIC", *([stiffness * curve[0], POISSON_RATIO, t] for t, curve in curves.items()))
    if layer is not None:
        strengths = {t: yield_stresses(*curve, LAYERS)[layer] for t, curve in curves.items()}
        cards += card("PLASTIC", *([strength, strain, t] for t, strength in strengths.items() for strain in (0.0, 1.0)))
    cards += card(f"EXPANSION, ZERO={COLD}", [case.expansion])
    return cards + card(f"SOLID SECTION, ELSET={name}, MATERIAL={name}")


def _model(case: Case, part: Part, layers: int) -> str:
    radius, angle, z = part.mesh.points.T
    mesh = replace(part.mesh, points=np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z]))
    cards = mesh_cards("A sector of GH4169, mm-MPa", mesh)
    for name, stiffness, members in (("CORE", 1, part.yielding), ("SHANK", layers, ~part.yielding)):
        if members.any():
            cards += card(f"ELSET, ELSET={name}", np.flatnonzero(members) + 1) + _material(name, case, stiffness)
    for layer in range(1, layers):
        copies = enumerate(mesh.elements[part.yielding] + 1, layer * len(mesh.elements) + 1)
        cards += card(f"ELEMENT, TYPE={mesh.element_type}, ELSET=L{layer}", *([e, *nodes] for e, nodes in copies))
        cards += _material(f"L{layer}", case, layer=layer - 1)

    # In cylindrical axes, the sector's two sides move alike.
    cards += card("TRANSFORM, NSET=NODES, TYPE=C", [0.0, 0.0, 0.0, 0.0, 0.0, 1.0])
    held = {(node, axis) for node in part.nodes(z=0) for axis in (2, 3)}
    held |= {(node, 3) for node in part.nodes(z=LENGTH) if case.clamped}
    for one, other in zip(part.nodes(angle=0), part.nodes(angle=SECTOR), strict=True):
        for axis in (axis for axis in (1, 2, 3) if (one, axis) not in held):
            cards += card("EQUATION", [2], [other + 1, axis, 1.0, one + 1, axis, -1.0])
    cards += card("BOUNDARY", *([node + 1, axis, axis] for node, axis in sorted(held)))
    cards += node_set("SPOT", _spot(case, part))
    return cards + card("INITIAL CONDITIONS, TYPE=TEMPERATURE", ["NODES", COLD + (HOT - COLD) * case.heat[0]])


def _spot(case: Case, part: Part) -> Array:
    return part.nodes(case.spot, 0, 0)


def _step(case: Case, part: Part, layers: int, loads: Array, first: bool) -> str:
    """The loads act on the elastic end of the shank, so how they are spread there does not matter."""
    heat, tension, torsion = loads
    end, radius = part.nodes(angle=0, z=LENGTH), part.mesh.points[:, 0]
    force = layers * tension * SECTOR * (NET_RADIUS**2 - BORE**2) / 2 * radius[end] / radius[end].sum()
    torque = layers * torsion * SECTOR * (NET_RADIUS**4 - BORE**4) / (4 * NET_RADIUS)
    twist = torque * radius[end] ** 2 / (radius[end] ** 3).sum()
    cards = card("STEP") + card("STATIC", [0.2 if first else 1.0, 1.0, 1e-3, 1.0])
    if np.any(case.tension) or np.any(case.torsion):
        rows = [[n + 1, axis, f] for axis, forces in ((3, force), (2, twist)) for n, f in zip(end, forces, strict=True)]
        cards += card("CLOAD", *rows)
    cards += card("TEMPERATURE", *enumerate(COLD + (HOT - COLD) * heat * case.profile(radius), 1))
    return cards + card("EL FILE, FREQUENCY=1000", ["S", "ME"]) + card("END STEP")


def _solved(case: Case, layers: int, cycles: int) -> tuple[Array, Array]:
    """Stress and mechanical strain at the hot spot in the last cycle. Its x is radial, and its z axial."""
    part, loop = case.part(), np.column_stack(np.broadcast_arrays(case.heat, case.tension, case.torsion))
    steps = [_step(case, part, layers, loads, first=not k) for k, loads in enumerate(np.tile(loop, (cycles, 1)))]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.frd")
        path.write_bytes(solve(_model(case, part, layers) + "".join(steps)))
        solution = fepost.read(path, units="mm-MPa")
        [node] = np.flatnonzero(solution.mesh.node_id == _spot(case, part)[0] + 1)
        assert solution.strain is not None and solution.state_count == len(steps)
        return np.asarray(solution.stress)[-len(loop) :, node], np.asarray(solution.strain)[-len(loop) :, node]


def main(names: list[str]) -> None:
    stored = json.loads(STORED.read_text("utf-8")) if STORED.exists() else {}
    for name in names or CASES:
        case = CASES[name]
        stress, strain = _solved(case, LAYERS, case.cycles)
        stored[name] = {
            "temperature": (COLD + (HOT - COLD) * case.heat * case.profile(np.array(case.spot))).round(1).tolist(),
            "linear": _solved(case, 1, 1)[0].astype(float).round(2).tolist(),
            "stress": stress.astype(float).round(2).tolist(),
            "strain": strain.astype(float).round(8).tolist(),
        }
        lines = (f"{json.dumps(key, ensure_ascii=False)}: {json.dumps(stored[key])}" for key in CASES if key in stored)
        STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
        print(name, flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
