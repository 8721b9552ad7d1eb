"""The share of CalculiX's PE that is creep. It writes one equivalent strain for both yielding and creep."""

from collections.abc import Callable, Sequence

import numpy as np

from fepost.solution import Array, Mesh
from fepost_plugins.readers.calculix_frd.deck_facts import DeckFacts
from fepost_plugins.readers.calculix_frd.yielding import nodes_of


class CreepShare:
    """In a material that can creep, PE is creep but for what it gains in static steps, where creep is off."""

    def __init__(self, deck: DeckFacts, mesh: Mesh, steps: dict[int, int]) -> None:
        """`steps` gives the step of each state that has PE."""
        self.creeps, self.yields = np.zeros((2, mesh.node_count), bool)
        for material in deck.creeping:
            self.creeps[nodes_of(material, mesh)] = True
        for material in deck.yield_stresses:
            self.yields[nodes_of(material, mesh)] = True
        self.spans = _static_spans(deck, steps) if (self.creeps & self.yields).any() else []
        self.steps = steps
        self._summed, self._plastic = 0, np.zeros(mesh.node_count)

    def of(self, state: int, strain_of: Callable[[int], Array]) -> Array | None:
        """(nodes,). States mostly come in order, so the sum over earlier static steps is kept."""
        if state not in self.steps:
            return None

        def gained(before: int | None, last: int) -> Array:
            return np.nan_to_num(strain_of(last)) - (0 if before is None else np.nan_to_num(strain_of(before)))

        ended = sum(last <= state for _, last in self.spans)
        if ended < self._summed:
            self._summed, self._plastic = 0, np.zeros_like(self._plastic)
        for span in self.spans[self._summed : ended]:
            self._plastic += gained(*span)
        self._summed, plastic = ended, self._plastic
        for before, _ in self.spans[ended : ended + 1]:
            if before is None or before < state:
                plastic = plastic + gained(before, state)
        creep: Array = np.maximum(strain_of(state) - self.yields * plastic, 0) * self.creeps
        return creep


def _static_spans(deck: DeckFacts, steps: dict[int, int]) -> Sequence[tuple[int | None, int]]:
    """The states before and at the end of each stretch in which no time passes. None is the start."""
    spans: list[tuple[int | None, int]] = []
    before: int | None = None
    for state, step in steps.items():
        # A step that wrote no PE may lie between, and what was gained in it must not pass for plastic.
        since = range(1 if before is None else min(steps[before] + 1, step), step + 1)
        if not any(deck.takes_time.get(number) for number in since):
            joins = spans and spans[-1][1] == before
            spans.append((spans.pop()[0] if joins else before, state))
        before = state
    return spans
