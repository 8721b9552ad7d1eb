"""Solve the blade at its first resonance: python -m fepost_samples.resonance.make"""

from pathlib import Path

from scipy.spatial import KDTree

import fepost
from fepost_samples.blade.geometry import build_mesh
from fepost_samples.blade.make import MAXIMUM, gas_pressure, model_cards, seat_springs, static_step
from fepost_samples.calculix import card, pack, pressure, solve
from fepost_samples.meshing import Mesh

MODES = 4
DAMPING = 0.005  # of critical
RIPPLE = 0.01  # of the steady gas pressure, from the wakes of the vanes
SWEEP = 1000.0, 1080.0  # Hz: both ends, and the natural frequency between them
_SAME_PLACE = 0.02  # mm


def _at_resonance(frd: bytes) -> bytes:
    """Without the results at the ends of the sweep."""
    mesh, *blocks = frd.removesuffix(b" 9999\n").split(b"    1PSTEP")
    frequencies = [float(block.partition(b"  100CL")[2][5:17]) for block in blocks]
    kept = [block for block, frequency in zip(blocks, frequencies, strict=True) if SWEEP[0] < frequency < SWEEP[1]]
    return b"    1PSTEP".join([mesh, *kept]) + b" 9999\n"


def _shipped_mesh(folder: Path) -> Mesh:
    """That of blade.frd.gz. On another processor gmsh fills the same surfaces with other elements."""
    fresh, shipped = build_mesh(), fepost.read(folder / "blade.frd.gz").mesh
    assert shipped.points is not None
    distance, nearest = KDTree(shipped.points).query(fresh.points)
    if any(distance[fresh.nodes_on(surface)].max() > _SAME_PLACE for surface in fresh.surfaces):
        raise RuntimeError("This gmsh meshes the surfaces otherwise. Run fepost_samples.blade.make first.")
    surfaces = {name: nearest[triangles] for name, triangles in fresh.surfaces.items()}
    return Mesh(shipped.points, shipped.cells["tetra10"], fresh.element_type, surfaces)


def deck(mesh: Mesh) -> str:
    springs = seat_springs(mesh)
    return "".join(
        [
            model_cards(mesh, springs),
            static_step(mesh, springs, MAXIMUM),
            card("STEP, PERTURBATION"),
            card("FREQUENCY, STORAGE=YES", [MODES]),
            card("END STEP"),
            card("STEP, PERTURBATION"),
            card("STEADY STATE DYNAMICS", [*SWEEP, 2, 1.0]),
            card("MODAL DAMPING", [1, MODES, DAMPING]),
            card("CLOAD, OP=NEW"),
            card("DLOAD, OP=NEW"),
            pressure(mesh.element_faces("gas"), RIPPLE * MAXIMUM.pressure_drop * gas_pressure(mesh)),
            card("EL FILE", ["S"]),
            card("END STEP"),
        ]
    )


def main(folder: Path = Path(__file__).parent) -> None:
    pack(
        _at_resonance(solve(deck(_shipped_mesh(folder.with_name("blade"))))),
        ["STRESS", "STRESSI"],
        folder / "resonance.frd.gz",
    )


if __name__ == "__main__":
    main()
