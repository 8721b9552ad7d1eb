from fepost.toolkit import Constants, Curve, Cycles, strain_curve
from fepost_plugins.life._sources import THESIS
from fepost_plugins.life.kandil_brown_miller import KandilBrownMiller


class WangBrown(KandilBrownMiller):
    """Kandil-Brown-Miller with Morrow's mean stress: σf' − 2σm in place of σf', σm normal to the plane."""

    citation = f"Wang and Brown (1993), as given in {THESIS}, chapter 3"
    ignores_mean = False
    tilts = False  # 2σm stands for the axial mean stress only on a plane of greatest shear

    def axial_curve(self, cycles: Cycles, constants: Constants) -> Curve:
        return strain_curve(constants, 2 * cycles.mean_stress)
