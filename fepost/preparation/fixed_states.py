"""The solved states that no safety factor or scatter scales, such as the residual stress of peening."""

from fepost.errors import InputError
from fepost.job import Job
from fepost.preparation.blocks import States
from fepost.solution import Array


def _used_apart_from(job: Job, states: States, fixed: set[str]) -> set[int]:
    """The solved states that the blocks reach other than through these names."""
    named, blocks = {name.lower(): parts for name, parts in job.states.items()}, job.duty.blocks
    blocks = [*blocks, *(job.service.blocks if job.service else [])]
    waiting = [name for b in blocks for name in (*(b.states or ()), *(channel.state for channel in b.channels or ()))]
    solved: set[int] = set()
    while waiting:
        name = str(waiting.pop()).strip().lower()
        if name == "all":
            solved |= set(range(states.count))
        elif name in named and name not in fixed:
            waiting += [part for part, weight in named[name].items() if weight]
        elif name not in fixed:
            solved |= states.mixture(name, job.label).keys()
    return solved


def fixed_positions(job: Job, states: States, used: Array) -> tuple[int, ...]:
    """Their places among the solved states that are `used`."""
    where, names = f"{job.label}: analysis.fixed_states", job.analysis.fixed_states
    solved = {name: {state for state, weight in states.mixture(name, where).items() if weight} for name in names}
    fixed = set().union(*solved.values())
    # A state that is only the fixed one under another name may be used freely.
    scaled = _used_apart_from(job, states, {str(name).strip().lower() for name in names})
    for name, own in solved.items():
        if not own & set(used.tolist()):
            raise InputError(f"{where}: no block has state {name} in it. Name a loaded state that one has.")
        is_alias = list(states.mixture(name, where).values()) == [1.0]
        if not is_alias and (shared := sorted(own & scaled)):
            raise InputError(
                f"{where}: '{name}' is made of solved state {shared[0] + 1}, which the duty also uses as a load. "
                f"Solve the fixed stress as a state of its own, or fix state {shared[0] + 1} everywhere by its number."
            )
    if names and fixed >= set(used.tolist()) and not any(block.vibration for block in job.duty.blocks):
        raise InputError(
            f"{where}: every state of the duty is fixed, so no load is left to scale. Leave the loads out."
        )
    return tuple(place for place, state in enumerate(used.tolist()) if state in fixed)
