from fepost.solution import Array
from fepost.toolkit import Constants, Cycles
from fepost_plugins.life.mecp import Mecp, shear_work, tensile_work


class ReSwt(Mecp):
    """Smith-Watson-Topper in the mode that MECP picks: τmax·γa = WA(N) in shear, σmax·εa = WB(N) in tension."""

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return shear_work(cycles) if cycles.tracks.is_shear else tensile_work(cycles)
