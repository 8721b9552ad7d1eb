import numpy as np

from fepost.interfaces.coupling import CombinedCycle, Coupling
from fepost.solution import Array
from fepost.toolkit import Constants


class Miner(Coupling):
    """No coupling: the low cycle and the vibration add their shares of life, m/NH + 1/NL."""

    citation = "Miner, J. Applied Mechanics 12 (1945)"

    def damage(self, cycle: CombinedCycle, constants: Constants) -> tuple[Array, Array]:
        return np.zeros(len(cycle.damage)), np.zeros(len(cycle.damage), bool)
