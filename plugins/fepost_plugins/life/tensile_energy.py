from typing import Any

import numpy as np
from pydantic import Field

from fepost.errors import InputError
from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import Constants, Curve, Cycles, Material, dyads, floats, life_on, principal_axes

_OPTIONAL_TERMS = ("energy_curvature", "energy_second_coefficient", "energy_second_exponent")
_TWICE_THE_SHEARS = np.array([1.0, 1, 1, 2, 2, 2])


def tensile_energy(amplitude: Any, mean: Any, elastic: Any, plastic: Any, hardening: Any) -> Any:
    """w in MJ/m³, from the stress amplitude and mean, and the elastic and plastic strain amplitudes."""
    peak = amplitude + mean
    stored = elastic * np.where(mean < amplitude, peak**2 / np.maximum(2 * amplitude, 1e-300), 2 * mean)
    spent = plastic * np.maximum(4 * amplitude / (1 + hardening) - 2 * (amplitude - mean), 0.0)
    return np.where(peak > 0, stored + spent, 0.0)


def _life_on_curve(energy: Array, c: Constants) -> Array:
    curvature, second, exponent = (getattr(c, name) if c.has(name) else 0.0 for name in _OPTIONAL_TERMS)
    first, slope = c.energy_coefficient, c.energy_exponent
    if np.any(second):
        return life_on(Curve(first * 0.5**slope, slope, second * 0.5**exponent, exponent), energy)
    # The root of lg(w/A) = β·x + κ·x² on the falling branch, in the form that holds for κ = 0 too.
    height = np.log10(np.maximum(energy, 1e-300) / first)
    root = slope**2 + 4 * curvature * height
    life = 10 ** (2 * height / (slope - np.sqrt(np.maximum(root, 0.0))))
    return np.where(energy <= 0, np.inf, np.where(root < 0, np.where(height < 0, np.inf, 0.0), life))


class TensileEnergy(LifeModel):
    """Tensile strain energy w, averaged along a line into the material: w = Aw·N^(βw + κw·lg N) + Bw·N^γw."""

    citation = "Zheng et al., Dynamical Systems and Control 14(1), 2025, doi:10.12677/dsc.2025.141006"
    constants = (
        "youngs_modulus",
        "poisson_ratio",
        "cyclic_hardening_exponent",
        "energy_coefficient",
        "energy_exponent",
    )

    class Options(LifeModel.Options):
        depth: float = Field(0.8, ge=0, le=100, description="length of the line in mm; 0 takes the surface value")

    def needs(self, material: Material) -> tuple[str, ...]:
        curvature, second, exponent = (material.column(name) for name in _OPTIONAL_TERMS)
        for row in (row for row, entry in second.items() if np.any(entry.value)):
            curved, falls = curvature.get(row) or curvature.get(None), exponent.get(row) or exponent.get(None)
            if (curved and np.any(curved.value)) or not (falls and np.all(falls.value < 0)):
                raise InputError(
                    f"The energy curve of '{material.name}' has an energy_second_coefficient. Give it a negative "
                    "energy_second_exponent, and no energy_curvature."
                )
        return (*self.constants, *(name for name in _OPTIONAL_TERMS if material.has(name)))

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        """The greatest w along the first principal stress of either turning point, or normal to the counted plane."""
        one, other = cycles.turning_stress[:, 0], cycles.turning_stress[:, 1]
        half, middle = (one - other) / 2, (one + other) / 2
        strain = (cycles.turning_strain[:, 0] - cycles.turning_strain[:, 1]) / 2
        modulus, poisson, trace = constants.youngs_modulus, constants.poisson_ratio, half[:, :3].sum(axis=1)
        # Where two principal stresses are equal, the one that varies more is the first.
        firsts = [principal_axes(floats(middle + sign * 1.0001 * half))[1][:, 0] for sign in (1, -1)]
        energy = np.zeros(len(cycles))
        for normal in (*firsts, cycles.tracks.normal[cycles.track]):
            along = dyads(normal, normal) * _TWICE_THE_SHEARS
            amplitude, mean, total = (np.einsum("nk,nk->n", along, tensor) for tensor in (half, middle, strain))
            elastic = np.abs((1 + poisson) * amplitude - poisson * trace) / modulus
            plastic = np.maximum(np.abs(total) - elastic, 0.0)
            # Rounding must not make tension of the free directions in a compressed bar.
            mean -= 1e-9 * np.abs(trace)
            found = tensile_energy(np.abs(amplitude), mean, elastic, plastic, constants.cyclic_hardening_exponent)
            energy = np.maximum(energy, found)
        return energy

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        energy = self.averaged_parameter(cycles, constants)
        return constants.life_between_rows("energy_coefficient", lambda row: _life_on_curve(energy, row))

    def outside_range(self, cycles: Cycles, constants: Constants) -> Array:
        """The paper covers stress ratios from −1 up."""
        return cycles.mean_stress < -1e-3 * cycles.stress_amplitude
