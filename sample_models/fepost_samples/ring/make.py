"""Mesh and solve the ring: python -m fepost_samples.ring.make

Its sizes, loads and elastic constants are those of FAA AC 33.14-1 (2001), appendix 1; job.toml has the credit.
"""

from pathlib import Path

import numpy as np

from fepost_samples.calculix import card, mesh_cards, node_set, pack, pressure, solve
from fepost_samples.meshing import Mesh

BORE, RIM, WIDTH = 300.0, 425.0, 100.0
RPM, RIM_LOAD = 6800, 50.0
ACROSS, ALONG = 20, 16  # elements


def build_mesh() -> Mesh:
    """The section in eight-node elements, finer towards the bore and the two faces. The axis is y."""
    radii = BORE + (RIM - BORE) * np.expm1(np.linspace(0, 1.5, ACROSS + 1)) / np.expm1(1.5)
    heights = WIDTH / 2 * np.sin(np.linspace(-1.1, 1.1, ALONG + 1)) / np.sin(1.1)
    x, y = (np.interp(np.arange(2 * len(v) - 1) / 2, np.arange(len(v)), v) for v in (radii, heights))
    lattice = np.array([(r, h, 0.0) for r in x for h in y])
    steps = np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]) @ [len(y), 1]
    firsts = [2 * i * len(y) + 2 * k for i in range(ACROSS) for k in range(ALONG)]
    used, elements = np.unique(np.add.outer(firsts, steps), return_inverse=True)
    return Mesh(lattice[used], elements.reshape(-1, 8), "CAX8", {})


def deck(mesh: Mesh) -> str:
    on_rim = [(int(element), 2) for element in np.flatnonzero(np.isclose(mesh.points[mesh.elements[:, 1], 0], RIM))]
    return "".join(
        [
            mesh_cards("Test ring of FAA AC 33.14-1, Ti-6Al-4V, axisymmetric, mm-MPa", mesh),
            card("MATERIAL, NAME=TITANIUM"),
            card("ELASTIC", [120000.0, 0.361]),
            card("DENSITY", [4.45e-9]),
            card("SOLID SECTION, ELSET=PART, MATERIAL=TITANIUM"),
            node_set("MIDPLANE", np.flatnonzero(np.isclose(mesh.points[:, 1], 0))),
            card("BOUNDARY", ["MIDPLANE", 2, 2]),
            card("STEP"),
            card("STATIC"),
            card("DLOAD", ["PART", "CENTRIF", (RPM * np.pi / 30) ** 2, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
            pressure(on_rim, [-RIM_LOAD] * len(on_rim)),
            card("EL FILE, OUTPUT=2D", ["S"]),
            card("END STEP"),
        ]
    )


def main(folder: Path = Path(__file__).parent) -> None:
    pack(solve(deck(build_mesh())), ["STRESS"], folder / "ring.frd.gz")


if __name__ == "__main__":
    main()
