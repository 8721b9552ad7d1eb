import numpy as np

from fepost.interfaces.coupling import CombinedCycle, Coupling
from fepost.solution import Array
from fepost.toolkit import Constants
from fepost_plugins.coupling._guards import LI_2022, decades, guarded


class Zhu(Coupling):
    """Zhu's coupling: Dc = 1/((m+1)·(lg NH)^α), with α = σa,H/σmax,H."""

    citation = f"Zhu and co-workers, as applied to TC11 in {LI_2022}"

    def damage(self, cycle: CombinedCycle, constants: Constants) -> tuple[Array, Array]:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            alpha = cycle.high_amplitude / (cycle.high_mean + cycle.high_amplitude)
            return guarded(1 / ((cycle.high_cycles + 1) * decades(cycle.high_life) ** alpha), cycle)
