import numpy as np

from fepost.interfaces.life import LifeModel
from fepost.solution import Array
from fepost.toolkit import STRAIN_LIFE, Choice, Constants, Cycles, Planes, life_on, strain_curve
from fepost_plugins.life._planes import greatest_normal_strain
from fepost_plugins.life._sources import LI_2009


class ShangWang(LifeModel):
    """An equivalent strain on the plane of greatest shear strain range: √(εa² + γa²/3) on the Manson-Coffin curve."""

    citation = f"The ES model of {LI_2009}"
    signal = "shear-strain"
    constants = STRAIN_LIFE
    monotonic = True
    outlasts_curve = True
    ignores_mean = True

    def choose(self, planes: Planes) -> list[Choice]:
        return greatest_normal_strain(self, planes)

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return np.sqrt(cycles.strain_amplitude**2 + cycles.shear_strain_amplitude**2 / 3)

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        return life_on(strain_curve(constants), self.parameter(cycles, constants))
