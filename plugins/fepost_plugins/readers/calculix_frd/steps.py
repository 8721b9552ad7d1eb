"""What kind of state each increment of a .frd file is, and which steps are missing or in question."""

from pathlib import Path

from fepost.errors import InputError
from fepost.solution import Note, State
from fepost_plugins.readers.calculix_frd.deck_facts import DeckFacts
from fepost_plugins.readers.calculix_frd.frd_records import Blocks, Increment, Records

STATIC, DYNAMIC, FREQUENCY, BUCKLING = 0, 1, 2, 4


def listed(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers if len(numbers) < 7 else [*numbers[:2], "...", numbers[-1]]))


def check_both_parts(records: Records, path: Path) -> None:
    for header, blocks in records.results.items():
        real, imaginary = "STRESS" in blocks, "STRESSI" in blocks
        travels = header.analysis == FREQUENCY and header.nodal_diameter
        is_complex = imaginary or travels or blocks.keys() & {"DISPI", "PDISP", "PSTRESS"}
        if is_complex and real != imaginary:
            raise InputError(
                f"{path}: the result at {header.value:g} Hz is complex, but has no {'STRESSI' if real else 'STRESS'}, "
                "so its amplitude is unknown. Name the file as CalculiX wrote it, with S under *EL FILE."
            )


def state_of(header: Increment, blocks: Blocks, deck: DeckFacts) -> State:
    step = f"step {header.step}" if header.step else f"result {header.number}"
    diameter, is_complex = header.nodal_diameter, "STRESSI" in blocks
    if header.analysis == FREQUENCY or is_complex:
        is_mode = header.analysis == FREQUENCY
        step += "" if diameter is None else f", nodal diameter {diameter}"
        label = f"{step}, mode {header.mode or ''}".strip() if is_mode else f"{step}, harmonic response"
        return State(label, None, is_mode, header.value, is_complex=is_complex, nodal_diameter=diameter)
    # A buckling step is written with the number of the step before it.
    if header.analysis == BUCKLING and header.value:
        return State(f"buckling factor {header.value:g}", is_mode=True)
    if header.analysis == BUCKLING:
        return State("reference load of a buckling step", is_perturbation=True)
    label = f"{step}, increment {header.increment}" if header.increment else step
    takes_time = deck.takes_time.get(header.step or 0, True if header.analysis == DYNAMIC else None)
    return State(label, header.value, is_perturbation=header.step in deck.perturbations, takes_time=takes_time)


def without_stress(records: Records, results: dict[Increment, Blocks], deck: DeckFacts) -> list[Note]:
    """A step that asks for no output at all shows only in the deck, or as a gap in the numbers."""
    written = {header.step for header in records.results if header.step}
    modal = {header.step for header in records.results if header.analysis == FREQUENCY}
    # Modes are often found with no output, for a later step to use.
    before_dynamics = {header.step - 1 for header in results if header.step and header.analysis != STATIC}
    gaps = set(range(min(written, default=0), max(written, default=0))) - before_dynamics
    loaded = deck.stress_steps if deck.steps else (written | gaps) - modal
    if all(header.analysis == FREQUENCY or "STRESSI" in blocks for header, blocks in results.items()):
        loaded = set()  # the preload of a vibration is as a rule in another file
    if steps := sorted(loaded - {header.step for header in results}):
        message = (
            f"Steps {listed(steps)} wrote no stress, so they are not among the states, and a peak in them is missed. "
            "Ask for S under *EL FILE in every step, and check that the solver finished."
        )
        return [Note(message, code="left_out")]
    if left_out := sum(header.analysis != FREQUENCY for header in records.results.keys() - results.keys()):
        message = f"Increments without stress were left out of the states: {left_out} here."
        if any(header.step in loaded for header in records.results.keys() - results.keys()):
            return [Note(f"{message} A peak in them is missed. Ask for S as often as the rest.", code="left_out")]
        return [Note(message, warning=False)]
    return []


def unknown_steps(results: dict[Increment, Blocks]) -> list[Note]:
    """A static perturbation takes one increment, and modal dynamics follow a preload and its modes."""
    nonlinear = {header.step for header in results if (header.increment or 0) > 1}
    suspect = [
        number
        for number, (header, blocks) in enumerate(results.items(), 1)
        if (header.analysis == STATIC and (header.step or 0) > 1 and header.step not in nonlinear)
        or (header.analysis == DYNAMIC and (header.step or 0) > 2 and "STRESSI" not in blocks)
    ]
    message = (
        f"States {listed(suspect)} are taken as whole states of stress, but a perturbation step holds only the change "
        "from its preload, and only the deck shows it. Put the job's .inp beside the results, under their name."
    )
    return [Note(message, code="assumed_input")] if suspect else []
