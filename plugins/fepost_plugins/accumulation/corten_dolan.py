import numpy as np
from pydantic import Field

from fepost.toolkit import Settings
from fepost_plugins.accumulation._ordered import THESIS, Course, OrderedRule
from fepost_plugins.accumulation._sums import follow_sum
from fepost_plugins.accumulation._table import Table


class CortenDolan(OrderedRule):
    """Corten and Dolan: D = Σ (n/N1)·(σeq/σeq,1)^d, where level 1 has the highest stress."""

    citation = f"Corten and Dolan, as given in {THESIS}"

    class Options(Settings):
        exponent: float = Field(5.8, gt=0, le=30, description="d; 4.8 for high-strength steel")

    def follow(self, table: Table) -> Course:
        stress = table.relative_stress(widest=np.inf)
        highest_life = table.least(np.where(stress > 1 - 1e-9, table.life, np.inf))
        weight = table.life / highest_life * stress**self.options.exponent
        # The rule sees only stress, and would miss a level that heat or vibration makes the more harmful.
        weight = table.at_least(weight, np.where(table.life < highest_life, 1.0, 1e-30))
        return follow_sum(table, weight, least_trusted=0.9)
