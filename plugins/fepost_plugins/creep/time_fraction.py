from fepost.interfaces.creep import CreepDamage, CreepPoints
from fepost.solution import Array
from fepost.toolkit import Constants, Material


class TimeFraction(CreepDamage):
    """Robinson's rule: each hour uses its share of the rupture time, Dc = ∫dt/tr(σ, T)."""

    citation = "Robinson's life-fraction rule, in its textbook form"

    def needs(self, material: Material, solved_strain: bool) -> list[str]:
        return ["rupture_curve", "rupture_life_factor", *["ultimate_strength"] * material.has("ultimate_strength")]

    def log_rate(self, points: CreepPoints, constants: Constants) -> Array:
        return -constants.rupture_log_hours(points.rupture_stress)
