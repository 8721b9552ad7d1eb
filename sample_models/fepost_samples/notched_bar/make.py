"""Mesh the notched bar and solve it twice: python -m fepost_samples.notched_bar.make"""

from pathlib import Path

import numpy as np

from fepost_samples.calculix import card, mesh_cards, node_set, outline, pack, pressure, solve
from fepost_samples.meshing import Mesh
from fepost_samples.notched_bar.geometry import HALF_LENGTH, NET_RADIUS, RADIUS, build_mesh
from fepost_samples.notched_bar.overlay import LAYERS, material, plastic_layers, without_copies

NET_STRESSES = [350.0, 450.0, 550.0, 650.0, 0.0, 650.0, -650.0, 650.0]
LARGEST_INCREMENT = 110.0  # MPa of net stress


def model_cards(mesh: Mesh) -> str:
    return (
        mesh_cards("Notched bar, GH4169 at 650 C, axisymmetric, mm-MPa", mesh)
        + material("PART")
        + node_set("AXIS", np.flatnonzero(mesh.points[:, 0] == 0))
        + node_set("BASE", np.flatnonzero(mesh.points[:, 1] == -HALF_LENGTH))
        + card("BOUNDARY", ["AXIS", 1, 1], ["BASE", 2, 2])
    )


def steps(mesh: Mesh, layers: int, output: list[str]) -> str:
    pulled = [(int(element), 2) for element in np.flatnonzero(mesh.points[mesh.elements[:, 1], 1] == HALF_LENGTH)]
    cards = []
    for net_stress, change in zip(NET_STRESSES, np.diff(NET_STRESSES, prepend=0), strict=True):
        increment = 1 / np.ceil(abs(change) / LARGEST_INCREMENT)
        cards += [
            card("STEP"),
            card("STATIC", [increment, 1.0, 1e-3, increment]),
            pressure(pulled, [-layers * net_stress * (NET_RADIUS / RADIUS) ** 2] * len(pulled)),
            card("EL FILE, OUTPUT=2D, FREQUENCY=1000", output),  # only the end of each step
            card("END STEP"),
        ]
    return "".join(cards)


def main(folder: Path = Path(__file__).parent) -> None:
    mesh = build_mesh()
    print("The notch root is node", np.argmin(np.linalg.norm(mesh.points - [NET_RADIUS, 0, 0], axis=1)) + 1)
    pack(solve(model_cards(mesh) + steps(mesh, 1, ["S"])), ["STRESS"], folder / "linear.frd.gz")
    plastic = solve(model_cards(mesh) + plastic_layers(mesh) + steps(mesh, LAYERS, ["S", "ME", "PEEQ"]))
    pack(without_copies(plastic, len(mesh.elements)), ["STRESS", "MESTRAIN", "PE"], folder / "plastic.frd.gz")
    for name in ("linear", "plastic"):
        outline(steps(mesh, 1, ["S"]), folder / f"{name}.inp")


if __name__ == "__main__":
    main()
