"""Mesh and solve the blade: python -m fepost_samples.blade.make"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost_samples.blade.geometry import HUB, SPAN, build_mesh, section
from fepost_samples.calculix import card, mesh_cards, outline, pack, pressure, rotation, solve
from fepost_samples.meshing import Array, Mesh

ROOM = 20.0
EXPANSION = 14.5e-6
SEAT_STIFFNESS = {"flanks": 10000.0, "rear": 300.0}  # MPa per mm: the disc's posts, and a lock plate


@dataclass(frozen=True)
class Rating:
    rpm: float
    pressure_drop: float
    """From the leading edge to the trailing edge, in MPa."""
    heat: float
    """The rise above room temperature, as a share of that at full speed."""


MAXIMUM, IDLE, CRUISE = Rating(18000, 0.55, 1.0), Rating(9200, 0.10, 0.66), Rating(16500, 0.42, 0.92)


@dataclass(frozen=True)
class Spring:
    node: int
    stiffness: float
    direction: Array


def temperature(points: Array, rating: Rating) -> Array:
    """Cool at the root, hottest at two thirds of the span, and a little hotter at both edges of the aerofoil."""
    x, height = points[:, 0], points[:, 2] - HUB
    in_gas = (1 + np.tanh((height + 7) / 12)) / 2
    profile = 40 * np.exp(-(((height / SPAN - 0.65) / 0.45) ** 2)) + 12 * np.tanh((x / 16) ** 2)
    return ROOM + rating.heat * (430 + in_gas * (165 + profile) - ROOM)


def gas_pressure(mesh: Mesh) -> Array:
    """On each face of the aerofoil: the pressure above that at the exit, as a share of the drop."""
    shares = []
    for x, y, z in mesh.points[mesh.surfaces["gas"]].mean(axis=1):
        outline = section((z - HUB) / SPAN)
        nearest, nose = np.argmin(np.linalg.norm(outline - [x, y], axis=1)), len(outline) // 2
        along = np.linalg.norm(outline[nearest] - outline[nose]) / np.linalg.norm(outline[0] - outline[nose])
        suction = (1 - along) ** 8 - 0.2 * np.sin(np.pi * along)
        shares.append(suction if nearest < nose else 1 - along**4)
    return np.array(shares)


def seat_springs(mesh: Mesh) -> list[Spring]:
    """An elastic bed, normal to each seat. A uniform pressure on a six-node triangle loads only its midside nodes."""
    springs = []
    for surface, stiffness in SEAT_STIFFNESS.items():
        areas: dict[int, float] = {}
        normals = {}
        for triangle, vector in zip(mesh.surfaces[surface].tolist(), mesh.area_vectors(surface), strict=True):
            area = float(np.linalg.norm(vector))
            for node in triangle[3:]:
                areas[node], normals[node] = areas.get(node, 0) + area / 3, vector / area
        springs += [Spring(node, stiffness * area, normals[node]) for node, area in areas.items()]
    return springs


def model_cards(mesh: Mesh, springs: list[Spring]) -> str:
    cards = [
        mesh_cards("High-pressure turbine blade, GH4169, mm-MPa", mesh),
        card("MATERIAL, NAME=GH4169"),
        card("ELASTIC", [198500.0, 0.3, 20.0], [182000.0, 0.3, 650.0]),
        card("DENSITY", [8.24e-9]),
        card(f"EXPANSION, ZERO={ROOM}", [EXPANSION]),
        card("SOLID SECTION, ELSET=PART, MATERIAL=GH4169"),
        card("INITIAL CONDITIONS, TYPE=TEMPERATURE", ["NODES", ROOM]),
    ]
    for element, spring in enumerate(springs, len(mesh.elements) + 1):
        cards += [
            card(f"ELEMENT, TYPE=SPRING1, ELSET=S{element}", [element, spring.node + 1]),
            card(f"ORIENTATION, NAME=S{element}", [*spring.direction, *np.cross(spring.direction, [0, 0, 1])]),
            card(f"SPRING, ELSET=S{element}, ORIENTATION=S{element}", [1], [spring.stiffness]),
        ]
    return "".join(cards)


def disc_growth(mesh: Mesh, springs: list[Spring], rating: Rating) -> str:
    """The slot expands with the root. Moving a spring's far end is the same as pulling on its near end."""
    seat = mesh.points[mesh.nodes_on("flanks")]
    growth = EXPANSION * (temperature(seat, rating).mean() - ROOM) * (mesh.points - seat.mean(axis=0))
    forces = np.zeros_like(mesh.points)
    for spring in springs:
        forces[spring.node] += spring.stiffness * (growth[spring.node] @ spring.direction) * spring.direction
    return card("CLOAD, OP=NEW", *([node + 1, axis + 1, forces[node, axis]] for node, axis in np.argwhere(forces)))


def static_step(mesh: Mesh, springs: list[Spring], rating: Rating, output: str = "") -> str:
    return (
        card("STEP")
        + card("STATIC")
        + card("DLOAD, OP=NEW")
        + rotation(rating.rpm)
        + pressure(mesh.element_faces("gas"), rating.pressure_drop * gas_pressure(mesh))
        + card("TEMPERATURE", *enumerate(temperature(mesh.points, rating), 1))
        + disc_growth(mesh, springs, rating)
        + output
        + card("END STEP")
    )


def main(folder: Path = Path(__file__).parent) -> None:
    mesh = build_mesh()
    springs = seat_springs(mesh)
    model, stress = model_cards(mesh, springs), card("EL FILE", ["S"])

    output = stress + card("NODE FILE", ["NT"])
    steps = "".join(static_step(mesh, springs, rating, output) for rating in (MAXIMUM, IDLE, CRUISE))
    pack(solve(model + steps), ["STRESS", "NDTEMP"], folder / "blade.frd.gz")
    outline(steps, folder / "blade.inp")

    mode = card("STEP, PERTURBATION") + card("FREQUENCY", [1]) + stress + card("END STEP")
    pack(solve(model + static_step(mesh, springs, MAXIMUM) + mode), ["STRESS"], folder / "mode.frd.gz")


if __name__ == "__main__":
    main()
