"""A summary's reliability in words and tables, for the report and the terminal."""

from collections.abc import Mapping
from typing import Any

from fepost.common.sections import Table
from fepost.common.wording import number
from fepost.reliability.analysis import least_life
from fepost.reliability.records import Record

_SOURCES = {"samples": "", "fit": " (from the fit)", "too_few_samples": " (too few samples)"}


def _percent(share: Any) -> str:
    if share is None:
        return "-"
    return "below 0.0001 %" if 0 < share < 1e-6 else f"{100 * share:.3g} %"


class Wording:
    """Lives are shown in hours where the duty has them."""

    def __init__(self, summary: Mapping[str, Any]) -> None:
        self.sampling, self.models = summary["sampling"], summary["reliability"]
        self.per_pass: float = summary["hours_per_pass"] or 1.0
        self.unit = "h" if summary["hours_per_pass"] else "passes"
        self.rate = f"{100 * self.sampling['survival']:.10g} %"
        self.design = self.sampling["design_life"] and f"{self.life(self.sampling['design_life'])} {self.unit}"

    def life(self, passes: Any) -> str:
        return number(None if passes is None else float(passes) * self.per_pass)

    def _lives_row(self, place: str, record: Record) -> list[str]:
        life = record["survival_life"]
        row = [place, self.life(record["median_life"]), self.life(life["value"]) + _SOURCES[life["source"]]]
        row.append(" to ".join(map(self.life, life["interval"])))
        if chance := record.get("failure_probability"):
            row += [
                _percent(chance["value"]) + _SOURCES[chance["source"]],
                " to ".join(map(_percent, chance["interval"])),
            ]
        return row

    def lives(self, model: str, most: int | None = None) -> Table:
        record = self.models[model]
        columns = ["node", "median", f"at {self.rate} survival", "95 % interval"]
        columns += [f"failed by {self.design}", "95 % interval"] * bool(self.design)
        rows = [self._lives_row(str(spot["node_id"]), spot) for spot in record["hot_spots"][:most]]
        return Table(f"Life by {model}, {self.unit}", columns, [*rows, self._lives_row("any", record["part"])])

    def fits(self, model: str) -> Table:
        def within(spot: Record, key: str) -> str:
            return "-" if spot[key] is None else "{:.3f} ({:.3f} to {:.3f})".format(spot[key], *spot[f"{key}_interval"])

        rows = [
            [
                *(str(spot["node_id"]), within(spot, "ln_life_mean"), within(spot, "ln_life_sd")),
                "-" if spot["misfit"] is None else f"{spot['misfit']:.3f}" + " (poor)" * (not spot["fits_well"]),
                *(f"{spot['survivors']:,}", self.drivers(spot)),
            ]
            for spot in self.models[model]["hot_spots"]
        ]
        columns = ["node", "mean", "standard deviation", "misfit", "survivors", "scatter driven by"]
        return Table("Log-normal fit of ln(life in passes), with 95 % intervals", columns, rows)

    def drivers(self, spot: Record) -> str:
        leading = [driver for driver in spot["drivers"][:3] if driver["share"] >= 0.01]
        return ", ".join(f"{driver['input']} {driver['share']:.0%}" for driver in leading) or "-"

    def inputs(self) -> Table:
        rows = [
            [each["name"], each["distribution"], *(f"{factor:.3f}" for factor in each["factors"].values())]
            for each in self.sampling["inputs"]
        ]
        title = f"Factors on the job's values in {self.sampling['samples']:,} samples, seed {self.sampling['seed']}"
        return Table(title, ["input", "distribution", "5 %", "median", "95 %"], rows)

    def verdict(self, model: str) -> str:
        record = self.models[model]
        if not record["part"]:
            return f"By {model}, no node could be evaluated."
        life, chance = record["part"]["survival_life"], record["part"].get("failure_probability")
        text = f"By {model}, {self.rate} of parts last {self.life(least_life(record))} {self.unit}"
        text += _SOURCES[life["source"]]
        if chance:
            text += (
                f", and a hot spot fails by {self.design} in {_percent(chance['value'])}{_SOURCES[chance['source']]}"
            )
        return text + "."
