"""What the options of `fepost init` choose, checked as far as that can be without a run."""

import math
import re
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

from fepost import registry
from fepost.cli.materials import named_material
from fepost.common.units import in_own_unit
from fepost.errors import InputError, suggest
from fepost.material import Material, load_material
from fepost.material.files import LIBRARY
from fepost.preparation.serving import model_services
from fepost.solution import Solution

Loop = list[int | str]

# Each allows for a tensile mean stress, and has no weight that only torsion tests can fix.
_PREFERRED = ("swt", "mecp")
_OTHERWISE = ("basquin", "equivalent-strain", "tensile-energy", "fcil")


def _known(kind: str, typed: str, flag: str) -> str:
    name = typed.strip().lower().replace("_", "-")
    if name not in registry.names(kind):
        raise InputError(f"{flag}: unknown name '{typed}'. {suggest(name, registry.names(kind))}")
    return name


def _positive(value: float, flag: str) -> float:
    if not 0 < value < math.inf:
        raise InputError(f"{flag} {value:g}: give a number above 0.")
    return value


def _loop(typed: str) -> Loop:
    """One state makes no cycle, and all of them together are one flight: both start from rest."""
    words = re.findall(r"[^\s,;，\[\]\"']+", typed.lower())
    if not words or not all(re.fullmatch(r"[0-9]{1,9}|all", word) for word in words):
        raise InputError(f"--states {typed}: give state numbers with commas between them, such as 0,1 or 0,all.")
    loop: Loop = [word if word == "all" else int(word) for word in words]
    loop = [0, *loop] if len(loop) == 1 else loop
    if len(set(loop)) == 1:
        raise InputError(f"--states {typed}: the load never changes, so there is no cycle. Give such as 0,1.")
    return loop


def _suited(material: Material) -> list[str]:
    served = {service.name for service in model_services(material) if not service.lacking}
    return [name for name in _PREFERRED if name in served] or [name for name in _OTHERWISE if name in served][:1]


@dataclass
class Choices:
    """None stands for what the user has yet to say."""

    material: Material | None = None
    temperature: float | str | None = None
    plasticity: str | None = None
    models: list[str] = field(default_factory=list)
    blocks: list[tuple[Loop | None, float | None]] = field(default_factory=list)
    hours: float | None = None
    required: dict[str, float] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    @property
    def material_file(self) -> Path | None:
        path = self.material.path if self.material else None
        return None if path is None or path.parent == LIBRARY else path

    def set_material(self, material: str | None, temperature: str | None) -> None:
        if material is not None:
            self.material = named_material(material, "--material")
        if temperature is None:
            return
        try:
            self.temperature = float(temperature)
        except ValueError:
            self.temperature = temperature.strip()
        try:
            celsius = in_own_unit(self.temperature, "°C")
        except InputError as failure:
            raise InputError(f"--temperature {failure}.") from None
        load_material({"temperature": celsius}, where="--temperature")

    def check_scale(self, of_file: str | None, units: str | None) -> None:
        """A bare temperature is in °C, which someone who works in another unit may not expect."""
        if not isinstance(bare := self.temperature, float):
            return
        if of_file not in (None, "C"):
            raise InputError(
                f"--temperature {bare:g} has no unit, and --temperature-unit is only that of the file. "
                f"Write {bare:g}{of_file} or {bare:g}C."
            )
        if units and units.lower().startswith(("in", "ft")):
            self.remarks.append(f"--temperature {bare:g} is in °C. For °F, write {bare:g}F.")

    def set_method(self, plasticity: str | None, models: list[str]) -> None:
        self.plasticity = plasticity and _known("plasticity", plasticity, "--plasticity")
        self.models = list(
            dict.fromkeys(_known("life", name, "--model") for each in models for name in each.split(","))
        )
        if self.material is None:
            self.models = self.models or list(_PREFERRED)
            return
        suited, name = _suited(self.material), self.material.name
        for service in model_services(self.material):
            if service.name in self.models and service.lacking:
                cure = f"Choose {' or '.join(suited)}" if suited else "Choose another material"
                raise InputError(
                    f"--model {service.name} needs {', '.join(service.lacking)}, which {name} lacks. {cure}."
                )
        self.models = self.models or suited
        if not self.models:
            self.remarks.append(f"{name} serves no model that can be suggested. `fepost materials` says what it lacks.")
        elif self.plasticity and (lacking := self.material.lacking(self._rule_needs())):
            raise InputError(
                f"--plasticity {self.plasticity} needs {', '.join(lacking)}, which {name} lacks. "
                "Choose none if the part stays elastic, or another material."
            )

    def _rule_needs(self) -> list[str]:
        """A model that takes the linear stress, or no strain, asks less of the rule."""
        models = [registry.load("life", name) for name in self.models]
        if self.plasticity not in ("neuber", "glinka", "incremental") or all(model.linear_elastic for model in models):
            return []
        return list(registry.load("plasticity", self.plasticity).constants)

    def set_duty(self, states: list[str], counts: list[float], hours: float | None) -> None:
        if len(counts) > max(len(states), 1) or 0 < len(counts) < len(states):
            raise InputError(f"There are {len(states)} --states and {len(counts)} --count. Give one count to each.")
        loops = [_loop(typed) for typed in states]
        if twice := next((loop for loop in loops if loops.count(loop) > 1), None):
            raise InputError(
                f"--states {','.join(map(str, twice))} is given twice. Give it once, with the whole count."
            )
        self.blocks = list(zip_longest(loops, [_positive(count, "--count") for count in counts])) or [(None, None)]
        self.hours = None if hours is None else _positive(hours, "--hours")
        if loops and not any(0 in loop for loop in loops):
            self.remarks.append(
                "no block has state 0. Unless a solved state is at rest, the largest cycle is missing: put 0 first."
            )

    def set_required(self, life: float | None, hours: float | None) -> None:
        if life is not None and hours is not None:
            raise InputError("Give either --required-life, in passes, or --required-hours.")
        if life is not None:
            self.required["required_life"] = _positive(life, "--required-life")
        if hours is not None:
            if self.hours is None:
                raise InputError("--required-hours needs the length of one pass. Give it with --hours.")
            self.required["required_hours"] = _positive(hours, "--required-hours")

    def check_against(self, solution: Solution, file: Path) -> None:
        count = solution.state_count
        for state in (state for loop, _ in self.blocks for state in loop or ()):
            if isinstance(state, int) and state > count:
                raise InputError(f"--states: {file.name} has no state {state}. Use 1 to {count}, or 0 for unloaded.")
        for name in (name for loop, _ in self.blocks for name in loop or ()):
            named = range(1, count + 1) if name == "all" else [int(name)] * bool(name)
            if cycling := [state for state in named if solution.states[state - 1].is_complex]:
                raise InputError(
                    f"--states: state {cycling[0]} of {file.name} is a whole cycle of vibration, not a static state. "
                    "List only static states, or leave --states out; the job then shows how to add the vibration."
                )
        if self.plasticity == "solver" and solution.strain is None:
            reason = solution.strain_refusal or "Choose neuber for a linear solution."
            raise InputError(f"--plasticity solver needs strain, and none was read from {file.name}. {reason}")
        if self.plasticity in ("neuber", "glinka", "incremental") and solution.plastic:
            raise InputError(
                f"--plasticity {self.plasticity} corrects a linear solution, but {file.name} holds plastic strain. "
                "Choose solver."
            )
