from pydantic import Field

from fepost.toolkit import Settings
from fepost_plugins.accumulation._curves import FADING, follow_curves
from fepost_plugins.accumulation._ordered import THESIS, Course, OrderedRule
from fepost_plugins.accumulation._table import Table


class Memory(OrderedRule):
    """Fading material memory: x' = -ln(1 - κ·((1 - exp(-x))/κ)^α), with κ = 1 - 1/e and α = (σeq,1/σeq,2)^δ."""

    citation = THESIS

    class Options(Settings):
        exponent: float = Field(-5.78, ge=-20, le=0, description="δ; 0 gives Miner's rule")

    def follow(self, table: Table) -> Course:
        return follow_curves(table, FADING, table.relative_stress() ** -self.options.exponent)
