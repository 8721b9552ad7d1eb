"""Scatter of material constants: which materials rest on each, how far it may go, and posteriors."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from fepost.errors import InputError, suggest
from fepost.evaluation.loads import read_field
from fepost.evaluation.node_fields import TEMPERATURE_SLACK
from fepost.material import Constants, builtin_names
from fepost.material.entries import Column
from fepost.material.glossary import CURVES, GLOSSARY, Quantity
from fepost.material.posterior import Posterior
from fepost.preparation.materials import Group, all_needs
from fepost.preparation.study import Study
from fepost.reliability.samples import LEAST_FACTOR, Input, Samples
from fepost.solution import Array, Note

_OF_COUPLINGS = ("vibration_threshold", "vibration_credit_decay")

_FAR = 300.0  # °C


class Materials:
    """The constants that a study's lives rest on, at the temperatures that its nodes see."""

    def __init__(self, study: Study) -> None:
        self.study, self.groups = study, study.groups
        self.quantities = {k: v for model in study.plan.every_model for k, v in model.quantities.items()} | GLOSSARY
        self.spans = {group.set_name: self._span(group) for group in self.groups}
        self.in_use = {group.set_name: self._in_use(group) for group in self.groups}

    def _span(self, group: Group) -> tuple[float, float]:
        loads, fixed = self.study.loads, group.material.temperature
        if fixed is not None:
            return fixed, fixed
        if loads.temperature is None:
            return -np.inf, np.inf
        heats = (read_field(loads.temperature, state, group.nodes) for state in loads.states[:, None])
        ends = [(np.fmin.reduce(heat, axis=None), np.fmax.reduce(heat, axis=None)) for heat in heats]
        return float(np.fmin.reduce(ends, axis=None)), float(np.fmax.reduce(ends, axis=None))

    def rows(self, group: Group, name: str) -> Column:
        in_use = group.material.rows_in_use(name, *self.spans[group.set_name])
        return {t: entry for t, entry in group.material.column(name).items() if t in in_use}

    def _in_use(self, group: Group) -> list[str]:
        material, plan = group.material, self.study.plan
        optional = ["surface_factor", *_OF_COUPLINGS * any(block.vibration for block in plan.blocks)]
        names = list(dict.fromkeys([*all_needs(material, plan), *filter(material.has, optional)]))
        for name in names:  # grows as it goes
            rule = material.rule(name)
            if rule and any(entry.derived for entry in self.rows(group, name).values()):
                names += [needed for needed in rule.inputs if needed not in names]
        return names

    def _input(self, name: str, constant: str, groups: Iterable[Group]) -> Input:
        quantity, low, high = self.quantities.get(constant, Quantity("")), LEAST_FACTOR, np.inf
        for group in groups:
            for value in (entry.value for entry in self.rows(group, constant).values() if entry.value):
                least, most = sorted((quantity.above / value, quantity.up_to / value))
                low, high = max(low, least * (1 + 1e-9)), min(high, most * (1 - 1e-9))
        return Input(name, "constant", tuple(group.set_name for group in groups), constant, (low, high))

    def resolve(self, name: str, other_kinds: Iterable[str], where: str) -> Input:
        groups, constant = self.groups, name
        if name.startswith("sets."):
            set_name, _, constant = name.removeprefix("sets.").rpartition(".")
            groups = [group for group in groups if group.set_name and group.set_name.lower() == set_name]
            if not groups:
                known = [group.set_name for group in self.groups if group.set_name]
                raise InputError(f"{where}: no evaluated set '{set_name}' has a material. {suggest(set_name, known)}")
        if constant in CURVES:
            raise InputError(f"{where}: a table can't scatter. Use scatter.life, or scatter.scale for its stresses.")
        used = {each for group in groups for each in self.in_use[group.set_name]} - CURVES.keys()
        if constant not in used and constant in self.quantities:
            raise InputError(
                f"{where}: no life in this job rests on {constant}, so its scatter would have no effect. "
                f"Remove it, or choose from: {', '.join(sorted(used))}."
            )
        if constant not in used:
            raise InputError(f"{where}: unknown input '{constant}'. {suggest(constant, [*used, *other_kinds])}")
        groups = [group for group in groups if constant in self.in_use[group.set_name]]
        if not any(entry.value for group in groups for entry in self.rows(group, constant).values()):
            raise InputError(f"{where}: scatter is a factor on {constant}, which is 0. Give it a value in [material].")
        return self._input(name, constant, groups)

    def _groups_for(self, posterior: Posterior, where: str) -> list[Group]:
        if groups := [group for group in self.groups if group.material.name.lower() == posterior.material.lower()]:
            return groups
        names = [group.material.name for group in self.groups]
        if len(names) > 1 or {names[0], posterior.material} <= set(builtin_names()):
            raise InputError(
                f"{where} is about '{posterior.material}', but the job has {', '.join(names)}. "
                "Fit a posterior for the job's material."
            )
        return self.groups

    def from_posterior(self, posterior: Posterior, where: str) -> Iterator[tuple[Input, Array]]:
        """Factors on the material's values at the temperature of the tests, which give the posterior's own there."""
        groups = self._groups_for(posterior, where)
        for constant, values in posterior.samples.items():
            for group in (group for group in groups if constant in self.in_use[group.set_name]):
                material = group.material
                heat = material.temperature if posterior.temperature is None else posterior.temperature
                if heat is None and material.varies_with_temperature([constant]):
                    raise InputError(f"{where} states no temperature, and {constant} varies with it. Fit it with one.")
                # Without the surface factor, which coupons do not have and which is applied again to each sample.
                bare = material.at(heat).with_columns({"surface_factor": {}})
                nominal = float(getattr(Constants(bare), constant))
                if not (values * nominal > 0).all():
                    raise InputError(f"{where}: a sample of {constant} is not a multiple of the job's {nominal:g}.")
                name = constant if len(groups) == 1 or not group.set_name else f"sets.{group.set_name}.{constant}"
                yield self._input(name, constant, [group]), values / nominal

    def posterior_notes(self, posterior: Posterior, path: Path, scatter: Mapping[str, object]) -> Iterator[Note]:
        if not posterior.converged:
            yield Note(
                f"{path.name} comes from a chain that did not converge. Update fewer constants, or add tests.",
                code="posterior_doubtful",
            )
        if isinstance(spread := posterior.record.get("lg_life_sd"), float) and "life" not in scatter:
            yield Note(
                f"{path.name} holds the doubt about the constants, but not the scatter of the tested lives about the "
                f'model. Add scatter.life = {{ distribution = "lognormal", sigma = {spread * np.log(10):.3g} }}.',
                code="scatter_incomplete",
            )
        if posterior.model and (others := sorted(self.study.plan.models.keys() - {posterior.model})):
            yield Note(
                f"{path.name} was fitted through '{posterior.model}', "
                f"and serves {', '.join(others)} here. Fit one for each.",
                code="posterior_doubtful",
            )
        for group in self._groups_for(posterior, ""):
            name, (coolest, hottest), tested = group.material.name, self.spans[group.set_name], posterior.temperature
            if name.lower() != posterior.material.lower():
                yield Note(
                    f"{path.name} is about '{posterior.material}', and is applied to '{name}'. Fit one for that.",
                    code="posterior_doubtful",
                )
            if tested is not None and TEMPERATURE_SLACK < max(hottest - tested, tested - coolest) < np.inf:
                yield Note(
                    f"{path.name} is from tests at {tested:g} °C. At other temperatures the constants of {name} are "
                    "changed in the same proportion.",
                    warning=False,
                )

    def notes(self, inputs: list[Input]) -> Iterator[Note]:
        for each in (each for each in inputs if each.kind == "constant"):
            groups = [group for group in self.groups if group.set_name in each.owners]
            if len({group.material.name for group in groups}) > 1:
                yield Note(
                    f"One factor on {each.key} serves all materials, as if they varied together. For a factor each, "
                    f"use scatter.sets.NAME.{each.key}.",
                    code="scatter_incomplete",
                )
            twin = f"shear_{each.key}"
            for group in groups:
                scatters = any(other.key == twin and group.set_name in other.owners for other in inputs)
                stated = [t for t, entry in self.rows(group, twin).items() if not entry.derived]
                coolest, hottest = self.spans[group.set_name]
                # A row that is far from the part's temperatures has next to no share in its constants.
                near = any(t is None or coolest - _FAR < t < hottest + _FAR for t in stated)
                if near and not scatters and twin in self.in_use[group.set_name]:
                    at = "" if None in stated else f" at {', '.join(f'{t:g}' for t in stated)} °C"
                    yield Note(
                        f"{group.material.name} states {twin}{at}, "
                        f"so that does not scatter with {each.key}. Scatter it too.",
                        code="scatter_incomplete",
                    )

    def strays(self, samples: Samples) -> Iterator[tuple[str, Quantity, int]]:
        """Derived constants that samples take out of their range, and in how many samples."""
        for group in self.groups:
            varied = samples.material(group)
            for name in sorted(self.quantities.keys() & self.in_use[group.set_name]):
                quantity, outside = self.quantities[name], np.zeros(len(samples), bool)
                for t, entry in self.rows(group, name).items():
                    if entry.derived and quantity.holds(entry.value):
                        with np.errstate(all="ignore"):
                            outside |= ~quantity.holds(varied.column(name)[t].value)
                if outside.any():
                    yield name, quantity, int(outside.sum())
