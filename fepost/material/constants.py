"""A material's constants as a model reads them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fepost.material.glossary import CURVES
from fepost.material.interpolation import interpolated, shares
from fepost.material.rupture import ARRHENIUS, KELVIN
from fepost.material.tables import Material
from fepost.solution import Array


class Constants:
    """The constants of a `material` at a `temperature` and, where they differ by node, for each listed `node`.

    Each constant is an attribute: one number, or one for each row of a table where they differ.
    Values are interpolated in temperature, coefficients geometrically, and beyond the table take its nearest row.
    """

    def __init__(self, material: Material, temperature: Array | float | None = None, node: Array | None = None) -> None:
        self._material = material
        self._temperature = temperature if material.temperature is None else material.temperature
        self._node = node

    def has(self, *names: str) -> bool:
        return self._material.has(*names)

    @property
    def shear_modulus(self) -> Any:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        # At one temperature, every chunk of a run would otherwise work out the same numbers under the interpreter lock.
        same_everywhere = not isinstance(self._temperature, np.ndarray) and not self._material.varies_by_node
        known = self._material.looked_up if same_everywhere else {}
        key = name, self._temperature if same_everywhere else None
        if key not in known:
            known[key] = self._look_up(name)
        self.__dict__[name] = known[key]
        return known[key]

    def _look_up(self, name: str) -> Any:
        self._material.require([name], "The model")
        column = self._material.finished(name)
        values = [entry.value for entry in column.values()]
        if name not in CURVES:
            values = [value[self._node] if np.ndim(value) and self._node is not None else value for value in values]
        return values[0] if len(values) == 1 else interpolated(name, list(column), values, self._known_temperature)

    @property
    def _known_temperature(self) -> Array | float:
        if self._temperature is None:
            raise ValueError(f"The constants of {self._material.name} depend on a temperature, and none is known")
        return self._temperature

    def rupture_log_hours(self, stress: Array | float) -> Array:
        """lg of the hours to creep rupture under this stress: +inf where it does no damage, and −inf from σu on."""
        self._material.require(["rupture_curve"], "Creep")
        assert self._material.rupture_curve is not None
        life = self._material.rupture_curve.log_hours(stress, self._known_temperature)
        if "rupture_life_factor" in self._material.stated:
            life = life + np.log10(self.rupture_life_factor)
        return np.where(stress >= self.ultimate_strength, -np.inf, life) if self.has("ultimate_strength") else life

    def norton_log_rate(self, stress: Array | float) -> Array:
        """lg of the steady creep rate, in 1/h, under this von Mises stress."""
        kelvin = np.maximum(self._known_temperature + KELVIN, 1.0)
        with np.errstate(divide="ignore"):
            of_stress = self.norton_exponent * np.log10(np.maximum(stress, 0))
        return np.asarray(self.norton_log_coefficient - self.norton_activation_energy * ARRHENIUS / kelvin + of_stress)

    def life_between_rows(self, name: str, life: Callable[["Constants"], Array]) -> Array:
        """For curves whose own constants can't be blended: `life` at the rows of `name`, blended as logarithms."""
        rows = list(self._material.column(name))
        if len(rows) == 1:
            return life(self._at(rows[0]))
        log_life: Any = 0.0
        for row, share in shares(rows, self._known_temperature):
            with np.errstate(divide="ignore", invalid="ignore"):
                # Below one row's fatigue limit its life is endless, which must not hide the other row's damage.
                log_row = np.log(np.minimum(life(self._at(rows[row])), _ENDLESS))
                log_life = log_life + np.where(share > 0, share * log_row, 0.0)
        return np.where(log_life >= np.log(_ENDLESS) - 1e-9, np.inf, np.exp(log_life))

    def _at(self, temperature: float | None) -> "Constants":
        constants = Constants(self._material, None, self._node)
        constants._temperature = self._temperature if temperature is None else temperature
        if temperature is not None:
            for name in CURVES:
                if temperature in self._material.column(name):
                    constants.__dict__[name] = self._material.column(name)[temperature].value
        return constants


_ENDLESS = 1e12
