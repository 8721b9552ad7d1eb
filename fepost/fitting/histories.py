"""Coupon tests as loops of stress and strain, so that a life model sees them as it sees a job's nodes."""

import numpy as np

from fepost.fitting.coupons import Coupons
from fepost.fitting.curves import K, N, cyclic_stress
from fepost.fitting.known import Known
from fepost.mechanics.thin_tube import strained_tube
from fepost.solution import Array

_INSTANTS = 72
_YIELDED = 1.1  # strain over its elastic part
_OF_TUBE = ("youngs_modulus", "poisson_ratio", K, N)
_NO_CURVE = "a stress amplitude is missing. Fill it in, or give the material a cyclic curve, from which it follows."


def strains_only(tests: Coupons) -> Array:
    """The tests with a shear load that give its strains, and none of its stresses."""
    axial_too = ~tests.has_axial_load | ((tests.strain_amplitude > 0) & ~(tests.stress_amplitude > 0))
    return (tests.shear_strain_amplitude > 0) & ~(tests.shear_stress_amplitude > 0) & axial_too


def _axial_stress(tests: Coupons, known: Known) -> tuple[Array, Array]:
    """Amplitude and mean. An axial test's missing amplitude is read from the cyclic curve."""
    amplitude = np.where(tests.has_axial_load, tests.stress_amplitude, 0.0)
    missing = np.isnan(amplitude) & ~tests.has_shear_load & (tests.strain_amplitude > 0)
    if missing.any() and known.has(K, N, "youngs_modulus"):
        amplitude[missing] = cyclic_stress(tests.strain_amplitude[missing], known["youngs_modulus"], known[K], known[N])
    tests.refuse(np.isnan(amplitude) & ~tests.has_shear_load, _NO_CURVE)
    tests.refuse(
        np.isnan(amplitude + tests.shear_stress_amplitude),
        "one of its two stress amplitudes is missing. Fill it in, or leave both to the cyclic curve.",
    )
    return amplitude, _mean_stress(tests, amplitude)


def _mean_stress(tests: Coupons, amplitude: Array) -> Array:
    mean = np.where(np.isnan(tests.max_stress), tests.mean_stress, tests.max_stress - amplitude)
    mean = np.where(np.isnan(mean) & ~tests.has_axial_load, 0.0, mean)
    tests.refuse(np.isnan(mean), "the mean stress is not known. Give a mean_stress or a max_stress.")
    return mean


def _waves(tests: Coupons, instants: int) -> tuple[Array, Array]:
    """The axial wave and each test's shear wave, of amplitude 1."""
    angle = np.linspace(0, 2 * np.pi, instants, endpoint=False)
    return np.cos(angle), np.cos(angle - np.radians(tests.phase)[:, None])


def _measured(tests: Coupons, known: Known, instants: int, with_strain: bool) -> tuple[Array, Array]:
    """With each stress in phase with its strain."""
    axial, shear = _waves(tests, instants)
    amplitude, mean = _axial_stress(tests, known)
    stress, strain = np.zeros((2, len(tests), instants, 6))
    stress[..., 0] = mean[:, None] + amplitude[:, None] * axial
    stress[..., 3] = tests.shear_stress_amplitude[:, None] * shear
    if not with_strain:
        return stress, strain
    total = np.where(tests.has_axial_load, tests.strain_amplitude, 0.0)
    missing = np.isnan(total + tests.shear_strain_amplitude)
    tests.refuse(missing, "a strain amplitude is missing. Fill it in, or choose a --model of stress, such as basquin.")
    elastic = amplitude / known["youngs_modulus"]
    lateral = -(known["poisson_ratio"] * elastic + 0.5 * (total - elastic))
    strain[..., :3] = np.stack([total, lateral, lateral], axis=1)[:, None] * axial[:, None]
    strain[..., 3] = tests.shear_strain_amplitude[:, None] / 2 * shear
    return stress, strain


def _hardened(tests: Coupons, known: Known, instants: int) -> tuple[Array, Array]:
    """With the stresses of a thin tube that follows the cyclic curve by kinematic hardening, as in a job."""
    tests.refuse(np.full(len(tests), not known.has(*_OF_TUBE)), _NO_CURVE)
    axial, shear = _waves(tests, instants)
    total = np.where(tests.has_axial_load, tests.strain_amplitude, 0.0)
    constants = (known[name] for name in _OF_TUBE)
    stress, strain = strained_tube(total[:, None] * axial, tests.shear_strain_amplitude[:, None] * shear, *constants)
    tests.refuse(
        np.isnan(stress.sum(axis=(1, 2))),
        f"the cyclic curve, with n' = {known[N]:.3g}, gives it no stresses. Check that curve, or fill them in.",
    )
    stress[..., 0] += _mean_stress(tests, stress[..., 0].max(axis=1))[:, None]
    return stress, strain


def coupon_loops(tests: Coupons, known: Known, with_strain: bool) -> tuple[Array, Array | None]:
    """Stress and strain, each (tests, instants, 6), under sine waves."""
    instants = 2 if (tests.phase % 180 == 0).all() else _INSTANTS
    stress, strain = np.zeros((2, len(tests), instants, 6))
    bare = strains_only(tests)
    if not bare.all():
        stress[~bare], strain[~bare] = _measured(tests.take(~bare), known, instants, with_strain)
    if bare.any():
        stress[bare], strain[bare] = _hardened(tests.take(bare), known, instants)
    return stress, strain if with_strain else None


def has_yielded(tests: Coupons, stress: Array, known: Known) -> Array:
    """Which tests' strains exceed what their loops of `stress` explain elastically."""
    if not known.has("youngs_modulus"):
        return np.zeros(len(tests), bool)
    amplitudes = np.ptp(stress, axis=1) / 2
    strains = np.where(tests.has_axial_load, tests.strain_amplitude, 0.0) + tests.shear_strain_amplitude
    return np.asarray(strains > _YIELDED * (amplitudes[:, 0] + 3 * amplitudes[:, 3]) / known["youngs_modulus"])
