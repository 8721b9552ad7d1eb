"""Adding the reliability of a part to the result of its plain run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost.common.field_names import field_name
from fepost.common.progress import SILENT
from fepost.common.wording import number
from fepost.evaluation.plan import Plan
from fepost.execution.assembly import evaluate_study
from fepost.execution.chunks import Runner
from fepost.preparation.neighbourhoods import Neighbourhoods
from fepost.preparation.study import Study
from fepost.reliability import records
from fepost.reliability.estimates import rank_scores, samples_needed
from fepost.reliability.records import Record
from fepost.reliability.sampled_cracks import acts_on_cracks
from fepost.reliability.sampled_lives import at_nodes
from fepost.reliability.samples import Samples
from fepost.reliability.sampling import Drawn
from fepost.reliability.survival_fields import node_fields
from fepost.results.result import Result
from fepost.results.summary import add_notes, plain
from fepost.solution import Array, Note

_OF_WORST_SPOT = ("node_id", "ln_life_mean", "ln_life_sd")
_RIVAL_INSTANTS, _CLEARLY, _SECTION_MATTERS = 20_000, 0.8, 1.8


class Analysis:
    def __init__(self, study: Study, drawn: Drawn, result: Result, runner: Runner) -> None:
        self.study, self.drawn, self.result, self.runner = study, drawn, result, runner
        self.notes = list(drawn.notes)
        self.input_scores = np.array([rank_scores(column) for column in drawn.samples.factors.T])
        self.lives: dict[str, Array] = {}
        """By model: (hot spots, samples)"""
        self.sampled: dict[str, tuple[Array, Drawn]] = {}
        """By model: those hot spots, and the samples as it takes them"""

    def _spots(self, model: str, plan: Plan) -> Array:
        """Samples may fail where the job's own values do no damage at all."""
        if spots := [spot.index for spot in self.result.hot_spots if spot.model == model]:
            return np.array(spots)
        study, near = replace(self.study, plan=plan.without_runout()), Neighbourhoods(self.result.mesh)
        life = evaluate_study(study, replace(self.runner, checkpoint=None))[field_name("life", model)]
        if not np.isfinite(life).any():
            life = np.where(np.isnan(life), np.nan, 1 / np.maximum(self.result.fields["peak_stress"], 1e-30))
        self.notes.append(Note(f"{model} has no hot spot, so the nodes nearest to damage are sampled.", warning=False))
        return near.minima(life)[: study.job.output.hot_spots]

    def _rehearse(self, model: str, plan: Plan, nodes: Array) -> Samples:
        """Move each input alone, to find those with no effect and whether the model can take many samples at once."""
        samples = self.drawn.samples
        farthest = samples.factors[np.abs(np.log(samples.factors)).argmax(axis=0), np.arange(len(samples.inputs))]
        trials = np.vstack([np.ones(len(farthest)), np.where(np.eye(len(farthest)), farthest, 1.0)])

        def lives(singly: bool) -> Array:
            tried, quiet = replace(samples, factors=trials, singly=singly), replace(self.runner, progress=SILENT)
            return at_nodes(plan.without_runout(), self.study.loads, self.study.groups, nodes, tried, quiet).life

        expected = lives(singly=True)
        idle = np.isclose(expected[:, 1:], expected[:, :1], rtol=1e-12, atol=0).all(axis=0) & (farthest != 1)
        idle &= [not acts_on_cracks(each, self.study) for each in samples.inputs]
        if idle.any() and np.isfinite(expected).any():
            names = ", ".join(each.name for each, without in zip(samples.inputs, idle, strict=True) if without)
            self.notes.append(
                Note(
                    f"{model}: the scatter of {names} has no effect at the hot spots. "
                    "Check that it names what you meant.",
                    code="no_effect",
                )
            )
        try:
            agree = not samples.singly and np.allclose(lives(singly=False), expected, rtol=1e-4, atol=0, equal_nan=True)
        except Exception:  # whatever a plugin makes of an array where it expects a number
            agree = False
        if not agree:
            self.notes.append(Note(f"{model}: the samples are evaluated one at a time, which is slow.", warning=False))
        return replace(samples, singly=not agree)

    def _rivals(self, model: str, plan: Plan, spots: Array, samples: Samples) -> Array:
        """The nodes that are worse than every hot spot when one input is at an end of its range."""
        fields, life = self.result.fields, self.result.field("life", model)
        measures = [life, *(-fields[name] for name in ("peak_stress", "vibration_amplitude") if name in fields)]
        instants = sum(len(block.loop.which) for block in plan.blocks) * len(samples.inputs)
        most = 10 if samples.singly else int(np.clip(_RIVAL_INSTANTS // max(instants, 1), 10, 200))
        tried = np.concatenate([np.argsort(np.where(np.isnan(life), np.nan, each))[:most] for each in measures])
        if not len(samples.inputs) or not len(tried := np.setdiff1d(tried[~np.isnan(life[tried])], spots)):
            return spots[:0]
        alone = np.eye(len(samples.inputs), dtype=bool)
        ends = np.vstack(
            [np.where(alone, end, 1.0) for end in (samples.factors.min(axis=0), samples.factors.max(axis=0))]
        )
        nodes, quiet = np.concatenate([spots, tried]), replace(self.runner, progress=SILENT)
        lives = at_nodes(plan, self.study.loads, self.study.groups, nodes, replace(samples, factors=ends), quiet).life
        lives = np.nan_to_num(lives, nan=np.inf, posinf=np.inf)
        worse = lives.min(axis=0) < _CLEARLY * np.minimum(lives[: len(spots)].min(axis=0), life[spots].min())
        return np.unique(nodes[lives.argmin(axis=0)[worse]])

    def _sections(self, model: str, plan: Plan, drawn: Drawn, life: float) -> Iterator[Note]:
        """A section that is elastic under the job's loads may not be in the samples that set the life."""
        loads = [
            column
            for each, column in zip(drawn.samples.inputs, drawn.samples.factors.T, strict=True)
            if each.kind in ("scale", "speed")
        ]
        for section in self.study.sections or () if loads else ():
            found = section.plan_for(plan, self.study.groups)
            if found and section.stress * np.max(loads) ** 2 > section.yield_strength:
                nodes, quiet = np.array([section.node]), replace(self.runner, progress=SILENT)
                lives = at_nodes(found[0], self.study.loads, [found[1]], nodes, drawn.samples, quiet).life[0]
                if (shorter := records.distribution(lives, drawn)["survival_life"]["value"]) * _SECTION_MATTERS < life:
                    message = (
                        f"{model}: in the samples of highest load the whole section at node "
                        f"{self.result.node_id[section.node]} yields, so the notch rule relieves too much. Allowing "
                        f"for that, the life at the survival rate is about {number(shorter)} passes. Solve that load "
                        "elastic-plastically."
                    )
                    yield Note(message, code="section_yields", doubt=True)
                    return

    def _everywhere(self, model: str, plan: Plan, drawn: Drawn, spots: list[Record]) -> Record:
        fields, notes = node_fields(self.study, plan, drawn, self.result.field("life", model), self.runner)
        self.result.fields |= fields
        self.notes += notes
        life = fields[field_name("survival_life", model)]
        evaluated, node_id = np.flatnonzero(~np.isnan(self.result.field("life", model))), self.result.node_id
        worst = evaluated[life[evaluated].argmin()]  # one whose life is not known comes first
        if life[worst] < 0.99 * min(spot["survival_life"]["value"] for spot in spots):
            self.notes.append(
                Note(
                    f"{model}: under scatter, node {node_id[worst]} is worse than any hot spot. "
                    "Look at its survival_life field.",
                    code="worse_under_scatter",
                )
            )
        return {"worst_node": {"node_id": node_id[worst], "survival_life": life[worst]}}

    def of_model(self, model: str) -> Record:
        study, plan = self.study, self.study.plan.of_model(model)
        if not len(nodes := self._spots(model, plan)):
            return dict.fromkeys(_OF_WORST_SPOT) | {"hot_spots": [], "part": None}
        said, samples = len(self.notes), self._rehearse(model, plan, nodes)
        if len(rivals := self._rivals(model, plan, nodes, samples)):
            del self.notes[said:]
            samples = self._rehearse(model, plan, nodes := np.concatenate([nodes, rivals]))
            listed = ", ".join(map(str, self.result.node_id[rivals]))
            self.notes.append(
                Note(f"{model}: node {listed} may govern under scatter, and is sampled too.", warning=False)
            )
        drawn = replace(self.drawn, samples=samples)
        found = at_nodes(plan, study.loads, study.groups, nodes, drawn.samples, self.runner)
        self.lives[model], self.sampled[model] = found.life, (nodes, drawn)
        spots = [
            {"node_id": self.result.node_id[node], "life": self.result.field("life", model)[node]}
            | records.spot_record(found, row, plan, drawn, self.input_scores)
            for row, node in enumerate(nodes)
        ]
        self.notes += records.doubts(model, spots, drawn)
        self.notes += records.new_flags(model, found.status, self.result.field("status", model)[nodes])
        record = {key: spots[0][key] for key in _OF_WORST_SPOT}
        record["part"] = records.distribution(found.life.min(axis=0), drawn)
        self.notes += self._sections(model, plan, drawn, record["part"]["survival_life"]["value"])
        if drawn.settings.nodes == "all":
            record |= self._everywhere(model, plan, drawn, spots)
        return record | {"hot_spots": spots}

    def _sampling(self) -> Record:
        settings, samples = self.drawn.settings, self.drawn.samples
        inputs = [
            {"name": each.name, "distribution": given.distribution if given else "posterior"}
            | {"factors": dict(zip(("5%", "50%", "95%"), np.quantile(column, [0.05, 0.5, 0.95]), strict=True))}
            for each, column in zip(samples.inputs, samples.factors.T, strict=True)
            for given in [settings.scatter.get(each.name)]
        ]
        record = {"samples": len(samples), "seed": settings.seed, "survival": settings.survival}
        return record | {"design_life": self.drawn.design_life, "inputs": inputs}

    def _misses(self, model: str, record: Record, required: float) -> bool:
        if record["part"] is None:
            return False
        if not least_life(record) >= required:
            rate = f"{100 * self.drawn.settings.survival:.10g} %"
            message = (
                f"{model}: the required life is judged at {rate} survival, and is missed there. "
                "Lower the loads or their scatter."
            )
            self.notes.append(Note(message, code="missed_at_survival"))
            return True
        if record["part"]["survival_life"]["source"] == "too_few_samples":
            needed = samples_needed(self.drawn.settings.survival)
            message = f"{model}: too few samples to show that the required life is met. Use {needed:,}."
            self.notes.append(Note(message, code="too_few_samples", doubt=True))
        return False

    def add_to_result(self) -> None:
        summary, by_model = self.result.summary, {model: self.of_model(model) for model in self.study.plan.models}
        if self.drawn.settings.nodes == "all" and self.drawn.design_life is None:
            self.notes.append(Note("A field of failure probability needs reliability.design_life.", warning=False))
        if requirement := summary["requirement"]:
            if [model for model, record in by_model.items() if self._misses(model, record, requirement["life"])]:
                requirement["outcome"] = "missed"
            requirement["survival"] = self.drawn.settings.survival
        for model, record in by_model.items():
            life, hours = least_life(record), self.study.plan.hours
            summary["models"][model] |= plain(
                {"least_survival_life": life, "least_survival_hours": hours and life * hours}
            )
        summary |= plain({"sampling": self._sampling(), "reliability": by_model})
        add_notes(summary, self.notes)


def least_life(record: Record) -> float:
    """At the survival rate, of a model's part, hot spots and nodes; NaN where one of them is not known."""
    lives = [each["survival_life"]["value"] for each in [record["part"], *record["hot_spots"]] if each]
    lives += [record["worst_node"]["survival_life"]] if "worst_node" in record else []
    return float(np.array(lives or [None], dtype=float).min())
