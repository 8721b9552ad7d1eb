"""Solve the blade at its first resonance: python -m fepost_samples.blade.make_resonance"""

from pathlib import Path

from fepost_samples.blade.geometry import build_mesh
from fepost_samples.blade.make import MAXIMUM, gas_pressure, model_cards, seat_springs, static_step
from fepost_samples.calculix import card, pack, pressure, solve

MODES = 4
DAMPING = 0.005  # of critical
RIPPLE = 0.02  # of the steady gas pressure, from the wakes of the vanes
SWEEP = 1000.0, 1080.0  # Hz: both ends, and the natural frequency between them


def _at_resonance(frd: bytes) -> bytes:
    """Without the results at the ends of the sweep."""
    mesh, *blocks = frd.removesuffix(b" 9999\n").split(b"    1PSTEP")
    frequencies = [float(block.partition(b"  100CL")[2][5:17]) for block in blocks]
    kept = [block for block, frequency in zip(blocks, frequencies, strict=True) if SWEEP[0] < frequency < SWEEP[1]]
    return b"    1PSTEP".join([mesh, *kept]) + b" 9999\n"


def deck() -> str:
    mesh = build_mesh()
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
    pack(_at_resonance(solve(deck())), ["STRESS", "STRESSI"], folder / "resonance.frd.gz")


if __name__ == "__main__":
    main()
