from typing import Literal

from pydantic import Field

from fepost.solution import Array
from fepost.toolkit import (
    MEAN_STRESS_CONSTANTS,
    STRESS_LIFE,
    Constants,
    Cycles,
    Material,
    NormalStressModel,
    beyond_table,
    life_on_line,
    reversed_amplitude,
    tabulated_life,
    unless_broken,
)
from fepost_plugins.life._sources import THESIS

Rule = Literal["none", "goodman", "gerber", "soderberg", "morrow", "kwofie", "swt", "walker"]


class Basquin(NormalStressModel):
    """Stress-life with a choice of mean-stress rule: σar = σf'·(2N)^b, or the material's `sn_curve` if it has one."""

    citation = f"Basquin (1910), with the mean-stress rules given in {THESIS}, chapter 2"
    constants = STRESS_LIFE
    uses_strain = False
    monotonic = True

    class Options(NormalStressModel.Options):
        mean_stress: Rule = Field("swt", description="how a mean stress raises the amplitude")
        p: float = Field(1.0, ge=0, description="sensitivity to mean stress in Kwofie's rule")
        depth: float = Field(0.0, ge=0, le=100, description="critical distance in mm, over which σar is averaged")

    def needs(self, material: Material) -> tuple[str, ...]:
        curve: tuple[str, ...] = self.constants
        if material.has("sn_curve"):
            curve = ("sn_curve", "surface_factor") if material.has("surface_factor") else ("sn_curve",)
        of_rule = MEAN_STRESS_CONSTANTS.get(self.options.mean_stress), self._strength(material)
        return tuple(dict.fromkeys(name for name in (*curve, *of_rule) if name))

    @property
    def ignores_mean(self) -> bool:
        return bool(self.options.mean_stress == "none")

    def _strength(self, material: Material | Constants) -> str | None:
        """What limits the mean stress in the rules that have no strength of their own."""
        if self.options.mean_stress not in ("swt", "walker"):
            return None
        return next(filter(material.has, ("ultimate_strength", "fatigue_strength_coefficient")), None)

    def parameter(self, cycles: Cycles, constants: Constants) -> Array:
        return reversed_amplitude(self.options.mean_stress, cycles, constants, self.options.p)

    def life(self, cycles: Cycles, constants: Constants) -> Array:
        stress = self.averaged_parameter(cycles, constants)
        if constants.has("sn_curve"):
            life = tabulated_life(stress, constants)
        else:
            life = life_on_line(constants.fatigue_strength_coefficient, constants.fatigue_strength_exponent, stress)
        strength = self._strength(constants)
        return unless_broken(life, cycles, getattr(constants, strength)) if strength else life

    def outside_range(self, cycles: Cycles, constants: Constants) -> Array | None:
        if not constants.has("sn_curve"):
            return None
        return beyond_table(self.averaged_parameter(cycles, constants), constants)
