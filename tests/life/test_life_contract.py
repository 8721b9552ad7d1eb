"""Every registered life model keeps the contract, and the contract catches a model that doesn't."""

from typing import ClassVar, get_args

import numpy as np
import pytest

from fepost import registry
from fepost.errors import InputError
from fepost.testing.life import LifeModelContract
from fepost_plugins.life.basquin import Rule
from fepost_plugins.life.manson_coffin import MansonCoffin
from support.life_checks import ALLOY

TABLE = {"sn_curve": [[1e3, 720], [1e5, 450], [2e6, 330], [1e8, 330]], "surface_factor": 0.9}
SPECIAL = {"tensile-energy": ({"name": "1Cr11Ni2W2MoV", "temperature": 200}, {"depth": 0})}

CASES = {name: (name, *SPECIAL.get(name, (ALLOY, {}))) for name in registry.names("life")}
CASES |= {f"basquin {rule}": ("basquin", ALLOY, {"mean_stress": rule}) for rule in get_args(Rule) if rule != "swt"}
CASES |= {
    "basquin table": ("basquin", TABLE, {}),
    "fcil survival": ("fcil", "45-steel", {"survival": 0.99}),
    "morrow von-mises": ("morrow", ALLOY, {"equivalent": "von-mises"}),
    "swt with nu above a third": ("swt", ALLOY | {"poisson_ratio": 0.45}, {}),
    "liu max-damage": ("liu", ALLOY, {"plane": "max-damage"}),
}


class TestEveryModel(LifeModelContract):
    amplitude = 600.0

    @pytest.fixture(autouse=True, params=CASES)
    def case(self, request):
        name, self.material, self.options = CASES[request.param]
        self.model = registry.load("life", name)


class ReadsAnAxis(MansonCoffin):
    def parameter(self, cycles, constants):
        return np.ptp(cycles.turning_strain[..., 0], axis=1) / 2


class LikesTension(MansonCoffin):
    def parameter(self, cycles, constants):
        return cycles.strain_amplitude * np.exp(-cycles.max_stress / 300 + 2)


class KeepsQuiet(MansonCoffin):
    constants: ClassVar = MansonCoffin.constants[:-1]


class RootOfTension(MansonCoffin):
    def parameter(self, cycles, constants):
        return cycles.strain_amplitude * np.sqrt(cycles.max_stress / cycles.stress_amplitude)


@pytest.mark.parametrize(
    ("faulty", "check", "arguments"),
    [
        (ReadsAnAxis, "test_rotation_changes_nothing", 1),
        (LikesTension, "test_skipping_harmless_nodes_changes_nothing", 1),
        (KeepsQuiet, "test_reads_only_the_constants_that_it_asks_for", 0),
        (RootOfTension, "test_compression_hydrostatic_load_and_a_huge_mean_give_a_defined_life", 0),
    ],
)
def test_the_contract_catches_a_fault(faulty, check, arguments):
    contract = type("Contract", (LifeModelContract,), {"model": faulty})()
    paths = 0.27 * np.random.default_rng(1).normal(size=(20, 8, 6))
    with pytest.raises((AssertionError, InputError)):
        getattr(contract, check)(*[paths] * arguments)
