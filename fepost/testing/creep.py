"""The tests that every rule of creep damage passes, built in or not."""

from typing import Any, ClassVar

import numpy as np
import pytest

from fepost.creep.rupture_stress import points_at
from fepost.interfaces.creep import CreepDamage, CreepPoints
from fepost.material import Constants, load_material
from fepost.mechanics.tensor_arrays import von_mises
from fepost.solution import Array


class CreepContract:
    """Subclass this in a test module, naming the rule and a material that serves it.

    class TestMine(CreepContract):
        rule = Mine
        material = {"name": "GH4169", "creep_ductility": 0.05}
    """

    rule: ClassVar[type[CreepDamage]]
    options: ClassVar[dict[str, Any]] = {}
    material: ClassVar[Any] = "GH4169"
    stress: ClassVar[float] = 500.0
    temperature: ClassVar[float] = 650.0
    """A stress in MPa and a temperature in °C at which the material creeps"""

    def points(self, tensors: Array, temperature: Any) -> tuple[CreepPoints, Constants]:
        constants = Constants(load_material(self.material), np.broadcast_to(temperature, tensors.shape[:2]).T * 1.0)
        return points_at(tensors, "huddleston", constants, self.rule.reads_principal), constants

    def log_rate(self, tensors: Array, temperature: Any) -> Array:
        """(nodes, moments), of (nodes, moments, 6)."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return self.rule(**self.options).log_rate(*self.points(tensors, temperature)).T

    @pytest.fixture
    def awkward(self) -> Array:
        """What a whole mesh holds: no stress, compression, shear, equal stress all round, and any other."""
        special: list[list[float]] = [
            [0.0] * 6,
            [1, 0, 0, 0, 0, 0],
            [-1, 0, 0, 0, 0, 0],
            [0, 0, 0, 1, 0, 0],
            [1, 1, 1, 0, 0, 0],
        ]
        special += [[-1, -1, -1, 0, 0, 0], [1, 1, 1 + 1e-9, 0, 0, 0]]
        return self.stress * np.vstack([special, np.random.default_rng(0).normal(0, 0.5, (200, 6))])[:, None]

    def test_its_material_has_what_it_needs(self) -> None:
        material = load_material(self.material)
        material.require(self.rule(**self.options).needs(material, False), "The rule")

    def test_hot_tension_does_damage_and_no_stress_does_none(self) -> None:
        pulled, unloaded = self.log_rate(np.array([[[self.stress, 0, 0, 0, 0, 0]], [[0.0] * 6]]), self.temperature)
        assert np.isfinite(pulled) and unloaded == -np.inf

    @pytest.mark.parametrize("temperature", [-270.0, 20.0, 650.0, 2000.0])
    def test_every_node_gets_a_rate(self, awkward: Array, temperature: float) -> None:
        rate = self.log_rate(awkward * np.array([1e-30, 1e-6, 1, 1e6])[:, None], temperature)
        assert rate.shape == (len(awkward), 4) and not np.isnan(rate).any()

    def test_more_stress_never_slows_the_damage(self, awkward: Array) -> None:
        sheared = awkward[von_mises(awkward[:, 0]) > 1.0]  # of the others, the von Mises stress is rounding error
        rate = self.log_rate(sheared * np.geomspace(1e-3, 30, 200)[:, None], self.temperature).clip(-300, 300)
        assert (np.diff(rate) >= -1e-9).all()

    def test_more_heat_never_slows_the_damage(self, awkward: Array) -> None:
        rate = self.log_rate(np.repeat(awkward, 200, axis=1), np.linspace(-200, 1500, 200)).clip(-300, 300)
        assert (np.diff(rate) >= -1e-9).all()

    def test_a_node_does_not_depend_on_the_others(self, awkward: Array) -> None:
        alone = [self.log_rate(tensor[None], self.temperature)[0] for tensor in awkward[:20]]
        np.testing.assert_allclose(alone, self.log_rate(awkward, self.temperature)[:20], rtol=1e-12)

    def test_leaves_the_points_unchanged(self, awkward: Array) -> None:
        points, constants = self.points(awkward, self.temperature)
        for values in vars(points).values():
            if values is not None:
                values.setflags(write=False)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            rate = self.rule(**self.options).log_rate(points, constants).T
        np.testing.assert_array_equal(rate, self.log_rate(awkward, self.temperature))
