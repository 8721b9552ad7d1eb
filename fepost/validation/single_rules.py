"""Tests that try one step of a job. The paper gives that step's inputs, and the job's own plugin takes it."""

import numpy as np

from fepost.arrays import coupon_lives
from fepost.formats.text.table import Table
from fepost.interfaces.accumulation import Accumulation, Duty, Levels
from fepost.interfaces.coupling import CombinedCycle, Coupling
from fepost.material import Constants, load_material
from fepost.solution import Array
from fepost.validation.life_models import smooth_model

# An elastic loop of a given energy has the same life under any of these.
_ANY_METAL = {"youngs_modulus": 2e5, "poisson_ratio": 0.3, "cyclic_hardening_exponent": 0.1}


def cycles_left(rule: Accumulation, table: Table) -> Array:
    """The first level is service already flown, and one cycle at the second is a pass of the planned duty."""

    def duty(level: int, count: Array) -> Duty:
        life, peak = table.numbers(f"life_{level}"), table.numbers(f"max_stress_{level}_mpa")
        levels = Levels(np.arange(len(table) + 1), life, peak - table.numbers("mean_stress_mpa"), peak)
        return Duty(count[:, None], (count / life)[:, None], lambda: [levels])

    flown = duty(1, table.numbers("fraction_1") * table.numbers("life_1"))
    return rule.accumulate(duty(2, np.ones(len(table))), "iterate", flown).life


def combined_life(coupling: Coupling, table: Table) -> Array:
    """In cycles of both kinds, as the paper counts them."""
    names = ("back_calculated_lcf_life", "back_calculated_hcf_life", "lcf_amplitude_mpa", "hcf_amplitude_mpa")
    columns = np.stack([table.numbers(name) for name in (*names, "hcf_mean_mpa")], axis=1)
    lives = []
    for material, count, row in zip(
        table.texts("material"), table.numbers("hcf_cycles_per_block"), columns, strict=True
    ):
        low, high, *stresses = row[:, None]
        cycle = CombinedCycle(count, low, high, count / high + 1 / low, *stresses)
        coupled, _ = coupling.damage(cycle, Constants(load_material(material)))
        lives.append((count + 1) / (cycle.damage + coupled))
    return np.concatenate(lives)


def _axial_loop(mean: float, amplitude: float) -> Array:
    loop = np.zeros((1, 2, 6))
    loop[0, :, 0] = mean + amplitude, mean - amplitude
    return loop


def _materials(table: Table) -> list[dict[str, object]]:
    rows = zip(table.texts("material"), table.numbers("temperature_c").tolist(), strict=True)
    return [{"name": name, "temperature": temperature} for name, temperature in rows]


def life_at_energy(table: Table) -> Array:
    """By tensile-energy, of a fully reversed elastic loop that holds the averaged energy, σa²/2E."""
    amplitudes = np.sqrt(2 * _ANY_METAL["youngs_modulus"] * table.numbers("averaged_energy"))
    lives = [
        coupon_lives(_axial_loop(0, amplitude), None, material | _ANY_METAL, smooth_model("tensile-energy"))
        for material, amplitude in zip(_materials(table), amplitudes, strict=True)
    ]
    return np.concatenate(lives)


def life_at_root(table: Table) -> Array:
    """By Morrow's model at the notch root, where the paper gives the strain there."""
    strains, means = (
        table.numbers(f"root_{name}", allow_missing=True) for name in ("strain_amplitude", "mean_stress_mpa")
    )
    life = np.full(len(table), np.nan)
    for row, material in enumerate(_materials(table)):
        if not np.isnan(strains[row]):
            # The model reads the mean of the stress, but not its amplitude.
            loops = _axial_loop(means[row], 1.0), _axial_loop(0, strains[row])
            life[row] = coupon_lives(*loops, material, smooth_model("morrow"))[0]
    return life
