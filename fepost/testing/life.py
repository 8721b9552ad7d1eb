"""The tests that every life model passes, built in or not."""

import pickle
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import pytest
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from fepost.arrays import single_loop_plan
from fepost.common.status import Status
from fepost.counting.history import History
from fepost.evaluation.assessment import Assessment, Chunk
from fepost.evaluation.loads import BlockLoad
from fepost.evaluation.node_fields import model_fields
from fepost.evaluation.plan import Plan
from fepost.interfaces.life import LifeModel
from fepost.material import Material, load_material
from fepost.material.glossary import CURVES
from fepost.mechanics.tensor_arrays import floats, peak_mises
from fepost.preparation.materials import fit_for
from fepost.solution import Array

AXIAL, TORSION, BIAXIAL, HYDROSTATIC = STATES = np.array(
    [[1.0, 0, 0, 0, 0, 0], [0, 0, 0, 0.6, 0, 0], [1, 1, 0, 0, 0, 0], [1, 1, 1, 0, 0, 0]]
)


def _between(low: ArrayLike, high: ArrayLike) -> Array:
    """Loops of two instants, from tensors of shape (nodes, 6)."""
    return np.stack(np.broadcast_arrays(low, high), axis=1)


class LifeModelContract:
    """Subclass this in a test module, naming the model and a material that serves it.

    class TestMine(LifeModelContract):
        model = Mine
        material = {"name": "TC4", "my_constant": 0.2}
    """

    model: ClassVar[type[LifeModel]]
    material: ClassVar[str | Mapping[str, Any]] = "TC4"
    options: ClassVar[Mapping[str, Any]] = {}
    amplitude: ClassVar[float] = 700.0
    """A fully reversed axial stress in MPa that gives this material a life between 10 and 1e7 cycles."""

    def plan(self, runout: float = np.inf, instants: int = 2) -> Plan:
        return single_loop_plan(self.model(**self.options), "none", runout, instants)

    def loaded_material(self) -> Material:
        return fit_for(load_material(self.material, own=self.model.quantities), self.plan())

    def assess(self, loops: Array, material: Material | None = None, plan: Plan | None = None) -> Assessment:
        """Of elastic stress loops in units of `amplitude`, by the code that runs a job."""
        plan = plan or self.plan(instants=loops.shape[1])
        load = BlockLoad(History(floats(self.amplitude * loops)))
        return Chunk(plan, [load], material or self.loaded_material()).assess(self.model.name)

    def verdict(self, loops: Array) -> tuple[Array, Array]:
        """Life and status"""
        fields = model_fields(self.assess(loops), self.amplitude * peak_mises(floats(loops)))
        return fields["life"], fields["status"]

    @pytest.fixture
    def paths(self) -> Array:
        """Random non-proportional loops, then those in which planes tie."""
        angle = np.linspace(0, 2 * np.pi, 8, endpoint=False)[:, None]
        wave = np.sin(angle)
        tied = [*(wave * state for state in STATES), *((0.6 * wave + 0.4) * state for state in STATES)]
        tied += [wave * AXIAL + np.cos(angle) * TORSION, wave * AXIAL + 0.5 * TORSION, wave * TORSION + 0.5 * AXIAL]
        return np.concatenate([0.27 * np.random.default_rng(0).normal(size=(12, 8, 6)), tied])

    def test_no_load_and_a_steady_load_give_no_damage(self) -> None:
        steady = np.vstack([np.zeros(6), 0.5 * STATES])
        life, status = self.verdict(_between(steady, steady))
        assert (life == np.inf).all()
        assert not (status & ~Status.ESTIMATED_CONSTANTS).any()

    def test_a_faint_load_gives_no_damage(self, paths: Array) -> None:
        assert (self.assess(1e-6 * paths, plan=self.plan(1e7)).life == np.inf).all()

    @pytest.mark.parametrize("state", STATES[:3], ids=["axial", "torsion", "biaxial"])
    def test_more_amplitude_never_lengthens_a_fully_reversed_life(self, state: Array) -> None:
        peaks = np.geomspace(0.01, 100, 60)[:, None] * state
        life = self.assess(_between(-peaks, peaks)).life
        assert (life[1:] <= life[:-1]).all()
        assert life[-1] < life[0], "the model sees no damage in this state of stress"

    def test_the_amplitude_suits_the_material(self) -> None:
        assert 10 < self.assess(_between([-AXIAL], [AXIAL])).life[0] < 1e7

    def test_rotation_changes_nothing(self, paths: Array) -> None:
        turn = Rotation.from_rotvec([0.7, -1.1, 0.4]).as_matrix()
        turned = (turn @ paths[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ turn.T)[
            ..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
        ]
        # As damage: under hydrostatic stress, rounding may make a life of 1e100 out of an endless one.
        np.testing.assert_allclose(1 / self.assess(turned).life, 1 / self.assess(paths).life, rtol=1e-3, atol=1e-30)

    def test_a_node_does_not_depend_on_the_others(self, paths: Array) -> None:
        expected = self.assess(paths).life[::-2].copy()
        others, expected[1] = paths[::-2].copy(), np.nan
        others[1, 3, 2] = np.nan
        life, status = self.verdict(others)
        np.testing.assert_allclose(life, expected, rtol=1e-6)
        assert status[1] == Status.INVALID_INPUT

    def test_compression_hydrostatic_load_and_a_huge_mean_give_a_defined_life(self) -> None:
        levels = [(-1, 0), (-1, -0.5), (-1, 1), (0, 1), (-100, -99.9), (-100, 0), (99.9, 100), (0, 100)]
        life, status = self.verdict(np.concatenate([_between(low * STATES, high * STATES) for low, high in levels]))
        assert (life >= 0.5).all()
        assert not (status & (Status.UNDEFINED | Status.INVALID_INPUT)).any()
        assert ((status & Status.FAILS_AT_ONCE > 0) == (life == 0.5)).all()

    def test_overload_fails_at_once(self) -> None:
        life, status = self.verdict(_between(-1e4 * STATES[:3], 1e4 * STATES[:3]))
        assert (life == 0.5).all()
        assert (status & Status.FAILS_AT_ONCE).all()

    def test_skipping_harmless_nodes_changes_nothing(self, paths: Array) -> None:
        """Fails where `monotonic` is claimed wrongly."""
        loops = np.concatenate([size * paths + mean * AXIAL for size in (0.1, 0.4, 0.7) for mean in (-0.5, 0, 0.8)])
        thorough = self.plan(1e7)
        vars(thorough.models[self.model.name])["monotonic"] = False
        expected = self.assess(loops, plan=thorough).life
        np.testing.assert_allclose(self.assess(loops, plan=self.plan(1e7)).life, expected, rtol=1e-6)

    def _only_needs(self, scale: Any = 1.0) -> Material:
        material, plan = self.loaded_material(), self.plan()
        columns = {
            name: {
                t: entry if name in CURVES else replace(entry, value=scale * entry.value)
                for t, entry in material.column(name).items()
            }
            for name in plan.needs(plan.models[self.model.name], material)
        }
        return Material(material.name, columns, material.temperature)

    def test_reads_only_the_constants_that_it_asks_for(self) -> None:
        loops = _between([-0.5 * AXIAL], [AXIAL])
        np.testing.assert_allclose(self.assess(loops, self._only_needs()).life, self.assess(loops).life, rtol=1e-6)

    def test_constants_may_differ_from_node_to_node(self, paths: Array) -> None:
        """As they do in a reliability run."""
        odd = np.arange(len(paths)) % 2 == 1
        each = [self.assess(paths, self._only_needs(scale)).life for scale in (0.97, 1.0)]
        mixed = self.assess(paths, self._only_needs(np.where(odd, 0.97, 1.0))).life
        np.testing.assert_allclose(1 / mixed, 1 / np.where(odd, *each), rtol=1e-6, atol=1e-30)

    def test_a_parameter_has_one_number_for_each_cycle(self, paths: Array) -> None:
        assessment = self.assess(paths)
        for cycles, _ in assessment.runs.usual[0].damage.low.tables:
            parameter = assessment.model.parameter(cycles, cycles.constants) if len(cycles) else None
            assert parameter is None or (parameter.shape == (len(cycles),) and not np.isnan(parameter).any())

    def test_can_be_sent_to_a_cluster(self, paths: Array) -> None:
        material, plan = pickle.loads(pickle.dumps((self.loaded_material(), self.plan())))
        np.testing.assert_array_equal(self.assess(paths[:2], material, plan).life, self.assess(paths[:2]).life)
