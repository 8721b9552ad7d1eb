import numpy as np
from pydantic import Field

from fepost.interfaces.coupling import CombinedCycle, Coupling
from fepost.solution import Array
from fepost.toolkit import Constants, Settings
from fepost_plugins.coupling._guards import LI_2022, decades, guarded, stress_ratio


class Li(Coupling):
    """Li's coupling: Dc = g/((m+1)·r^γ·lg NL), with r = (σa,H/σa,L)·(σm,H/σmax,H).

    g = 1, or -exp(-M·σa,H) below the material's `vibration_threshold`, where weak vibration lengthens the life.
    M is its `vibration_credit_decay`. A material that lacks either gets no such credit.
    """

    citation = LI_2022
    constants = ("vibration_threshold", "vibration_credit_decay")

    class Options(Settings):
        exponent: float = Field(1.6, gt=0, le=10, description="γ; 1.6 was fitted to titanium alloys")

    def damage(self, cycle: CombinedCycle, constants: Constants) -> tuple[Array, Array]:
        sign, denied = np.ones(len(cycle.damage)), np.zeros(len(cycle.damage), bool)
        if constants.has("vibration_threshold"):
            weak = cycle.high_amplitude < constants.vibration_threshold
            if constants.has("vibration_credit_decay"):
                sign = np.where(weak, -np.exp(-constants.vibration_credit_decay * cycle.high_amplitude), 1.0)
            else:
                denied = weak & (cycle.high_amplitude > 0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            weight = stress_ratio(cycle) ** self.options.exponent * decades(cycle.low_life)
            coupled, acted = guarded(sign / ((cycle.high_cycles + 1) * weight), cycle)
        return coupled, acted | denied
