"""What each entry of `scatter` acts on. An entry that could act on nothing is refused."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError, suggest
from fepost.interfaces.accumulation import Accumulation
from fepost.interfaces.coupling import Coupling
from fepost.interfaces.life import LifeModel
from fepost.interfaces.plugin import Plugin
from fepost.job.reliability import Reliability
from fepost.preparation.blocks import States
from fepost.preparation.study import Study
from fepost.reliability.samples import LEAST_FACTOR, Input
from fepost.reliability.scattered_constants import Materials
from fepost.reliability.scattered_heat import check_heat_can_scatter

KINDS = (
    "scale",
    "speed",
    "count",
    "vibration",
    "life",
    "models",
    "accumulation",
    "coupling",
    "sets",
    "temperature",
    "rupture_life",
)


class Targets:
    """The things in a study that can scatter."""

    def __init__(self, study: Study, settings: Reliability) -> None:
        self.study, self.plan, self.materials = study, study.plan, Materials(study)
        self.states = States(study.job, study.solution, Path(study.job.source.path[0]))
        self.position = {int(state): place for place, state in enumerate(study.loads.states)}
        self.speeds = self._speeds(settings, f"{study.job.label}: reliability.speeds")

    def resolve(self, name: str, where: str) -> Input:
        kind, _, rest = name.partition(".")
        if kind in ("scale", "speed", "temperature") and self.plan.creep and self.plan.creep.reads_solved_strain:
            raise InputError(f"{where}: the solver's creep strain can't follow it. Use creep.damage = 'time-fraction'.")
        if name == "temperature":
            check_heat_can_scatter(self.study, where)
            return Input(name, "temperature")
        if name.rpartition(".")[2] == "rupture_life":
            return replace(self.materials.resolve(f"{name}_factor", KINDS, where), name=name)
        if kind in ("scale", "speed"):
            return self._of_states(name, kind, rest, where)
        if kind in ("count", "vibration"):
            return self._of_blocks(name, kind, rest, where)
        if kind in ("models", "accumulation", "coupling"):
            return self._of_option(name, kind, rest, where)
        if name == "life":
            return Input(name, "life")
        if kind == "crack":
            if rest != "depth" or not self.study.job.crack:
                raise InputError(f"{where}: only crack.depth can scatter, in a job with [crack]. Correct or remove it.")
            return Input(name, "flaw")
        return self.materials.resolve(name, KINDS, where)

    def _positions(self, name: str, where: str) -> tuple[int, ...]:
        solved = [state for state, weight in self.states.mixture(name, where).items() if weight]
        if not solved:
            raise InputError(f"{where}: state {name} is unloaded, and no factor changes that. Name a loaded state.")
        if not self.position.keys() >= set(solved):
            raise InputError(
                f"{where}: no block runs through state {name}. Name a state that one does, or add a block with this "
                "state and count = 0. A vibration's size is scatter.vibration."
            )
        return tuple(self.position[state] for state in solved)

    def _speeds(self, settings: Reliability, where: str) -> dict[int, float]:
        if not settings.speeds:
            return {}
        for name in settings.speeds:
            if not name.isdecimal():
                raise InputError(f"{where}: '{name}' is not a solved state. Give each speed by its state's number.")
        speeds = {self._positions(name, where)[0]: speed for name, speed in settings.speeds.items()}
        if len(set(speeds.values())) < max(len(settings.speeds), 2):
            raise InputError(f"{where}: give two or more states, each at a speed of its own, to interpolate between.")
        if not any(name.partition(".")[0] == "speed" for name in settings.scatter):
            raise InputError(f"{where} has no effect unless a speed scatters. Add scatter.speed, or remove it.")
        return speeds

    def _names_in_duty(self) -> Iterable[str]:
        for table, block in zip(self.study.job.duty.blocks, self.plan.blocks, strict=True):
            yield from block.loop.labels or (str(channel.state).lower() for channel in table.channels or ())

    def _of_states(self, name: str, kind: str, state: str, where: str) -> Input:
        interpolated = kind == "speed" and bool(self.speeds)
        if self.plan.solved_plastically and not interpolated:
            raise InputError(
                f"{where}: an elastic-plastic solution can't be scaled to another load. Run a linear solution with "
                "plasticity = 'neuber', or solve several speeds and list them in reliability.speeds."
            )
        if state in ("", "all"):
            loads = tuple(p for p in self.speeds or self.position.values() if p not in self.plan.fixed_states)
            return Input(name, kind, () if kind == "scale" else loads)
        # A fixed state scatters only where it is named alone.
        owners = self._positions(state, where)
        owners = tuple(p for p in owners if p not in self.plan.fixed_states) or owners
        if state in self.states.named:
            own = {solved for solved in self.states.named[state] if self.position.get(solved) in owners}
            for other in sorted(set(self._names_in_duty()) - {state}):
                if shared := sorted(own & self.states.mixture(other, where).keys()):
                    raise InputError(
                        f"{where}: '{state}' can't scatter apart from state {other}, as both are made of solved state "
                        f"{shared[0] + 1}. Use scatter.{kind}.{shared[0] + 1}, which moves both, or solve each."
                    )
        if interpolated and not all(self.speeds.get(owner) for owner in owners):
            raise InputError(f"{where}: state {state} has no speed in reliability.speeds. Add it there.")
        return Input(name, kind, owners)

    def _of_blocks(self, name: str, kind: str, block_name: str, where: str) -> Input:
        blocks = enumerate(self.plan.blocks)
        able = {b: block.name for b, block in blocks if block.count and (kind == "count" or block.vibration)}
        owners = tuple(b for b, known in able.items() if block_name in ("", known.strip().lower()))
        if not owners:
            what = "that happens" if kind == "count" else "with vibration"
            named = f" named '{block_name}'" * bool(block_name)
            raise InputError(f"{where}: the duty has no block {what}{named}. {suggest(block_name, able.values())}")
        return Input(name, kind, owners)

    def _of_option(self, name: str, table: str, rest: str, where: str) -> Input:
        couplings = [block.vibration.coupling for block in self.plan.blocks if block.vibration]
        interface = {"models": LifeModel, "accumulation": Accumulation, "coupling": Coupling}[table]
        every: list[Plugin] = [*self.plan.every_model, self.plan.accumulation, *couplings]
        plugins = {plugin.name: plugin for plugin in every if isinstance(plugin, interface)}
        typed, _, key = rest.partition(".")
        if (plugin := plugins.get(typed.replace("_", "-"))) is None:
            raise InputError(f"{where}: the job does not use '{typed}'. {suggest(typed, plugins)}")
        fields = plugin.Options.model_fields
        if key not in fields:
            raise InputError(f"{where}: '{plugin.name}' has no option '{key}'. {suggest(key, fields)}")
        if key == "depth" and interface is LifeModel:
            raise InputError(f"{where}: the averaging line is traced once, so its depth can't scatter. Remove this.")
        value = getattr(plugin.options, key)
        if not isinstance(value, float) or not value:
            raise InputError(
                f"{where}: scatter is a factor on the option's value, which is {'not set' if value is None else value}"
                f". Give it a number other than 0 in [{table}.{plugin.name}], or scatter a material constant."
            )
        bounds = [
            next((getattr(rule, n) for rule in fields[key].metadata for n in names if hasattr(rule, n)), default)
            for names, default in ((("ge", "gt"), -np.inf), (("le", "lt"), np.inf))
        ]
        low, high = sorted(bound / value for bound in bounds)
        limits = max(low * (1 + 1e-9), LEAST_FACTOR), high * (1 - 1e-9)
        return Input(name, "option", (interface, plugin.name), key, limits)
