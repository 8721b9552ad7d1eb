"""From PRNSOL listings to states."""

from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.solution import Array, Mesh, Note, Solution, State
from fepost.toolkit import rows_of
from fepost_plugins.readers.ansys_listing.pages import TEMPERATURES, TENSORS, Contents, Listing, Step
from fepost_plugins.readers.nodal_tables import matching_rows, node_numbers, repeats_note, with_mechanical_strain

_EXPORT_STRAIN = "List PRNSOL,EPTO,COMP after each SET."

# A result set may be listed again, as when each load case is step 1 of its own analysis. Repeats pair up in order.
_Key = tuple[Step, int]


def _by_item_and_state(listings: list[Listing]) -> dict[str, dict[_Key, Listing]]:
    sorted_out: dict[str, dict[_Key, Listing]] = defaultdict(dict)
    seen: Counter[tuple[str, Step]] = Counter()
    for listing in listings:
        sorted_out[listing.item][listing.step, seen[listing.item, listing.step]] = listing
        seen[listing.item, listing.step] += 1
    return dict(sorted_out)


def _no_stress(contents: Contents, path: Path) -> InputError:
    held = {f"a listing of {listing.item}": listing.path for listing in contents.results} | contents.passed_over
    return InputError(
        f"{next(iter(held.values()), path)} holds {' and '.join(held)}, but no nodal stress components. "
        "Export them with PRNSOL,S,COMP, and name that file in `path` too."
    )


def _state(listing: Listing, named_by_file: bool) -> State:
    label = f"{listing.path.name if named_by_file else ''} {listing.step}".strip()
    kind, _, printed = listing.step.clock.partition("=")
    try:
        value = float(printed)
    except ValueError:
        value = None
    return State(label, is_mode=True, frequency=value) if kind == "FREQ" else State(label, time=value)


def _refuse_parts(stresses: list[Listing]) -> None:
    """The two parts of a response are listed under one heading."""
    first: dict[tuple[Path, Step], Listing] = {}
    for listing in stresses:
        twice = first.setdefault((listing.path, listing.step), listing) is not listing
        if listing.is_part or (twice and listing.step.clock.startswith("FREQ")):
            raise InputError(
                f"{listing.where} is one part of a complex result, and a listing does not pair them. Name the .rst "
                "file, or list the stress once, at the phase of its peak (HRCPLX, then PRNSOL,S)."
            )


def _tensors(listings: list[Listing], first: Listing, node_id: Array) -> Array:
    stacked = np.empty((len(listings), len(node_id), 6)) if len(listings) > 1 else None
    for index, listing in enumerate(listings):
        if listing.faces - {""} != first.faces - {""} and listing.headed and first.headed:
            raise InputError(
                f"{listing.where} is for other shell faces than {first.where}. List every step for the same faces, "
                "and run a job for each face."
            )
        own = node_id if listing is first else node_numbers(listing.node_id.finish(), listing.where)
        values = listing.values.finish()[matching_rows(own, listing.where, node_id, first.where)]
        if stacked is None:
            return values[None]
        stacked[index] = values
    assert stacked is not None
    return stacked


def _temperatures(listing: Listing, node_id: Array) -> Array:
    """A thermal listing has midside nodes too, and each node only once."""
    own, values = node_numbers(listing.node_id.finish(), listing.where), listing.values.finish()[:, 0]
    if np.array_equal(own, node_id):
        return values
    rows = rows_of(node_id, own)
    if (rows < 0).any():
        raise InputError(
            f"{listing.where} has no temperature for node {node_id[rows < 0][0]}. List it for the nodes of the stress."
        )
    return values[rows]


def _material_sets(listing: Listing, count: int) -> dict[str, Array]:
    blocks = defaultdict(list)
    ends = [start for start, _ in listing.materials[1:]] + [count]
    for (start, material), end in zip(listing.materials, ends, strict=False):
        blocks[f"material_{material}"].append(np.arange(start, end))
    return {name: np.concatenate(rows) for name, rows in blocks.items()} if len(blocks) > 1 else {}


def _doubts(contents: Contents, stresses: list[Listing], mesh: Mesh) -> list[Note]:
    notes = repeats_note(mesh.node_id)
    if bare := next((listing for listing in contents.results if not listing.headed), None):
        doubt = "it is whole, in global axes and not a mode shape" if not bare.ended else "it is in global axes"
        message = f"{bare.path.name} has no page headers, so fepost can't check that {doubt}."
        notes.append(Note(f"{message} List it again after /HEADER,DEFA.", code="assumed_input"))
    counts = Counter((listing.path, listing.step) for listing in stresses if listing.step.numbers)
    for (path, step), count in counts.items():
        if count > 1:
            message = f"{path.name} lists the stress of {step} {count} times. Each is a state of its own."
            notes.append(Note(f"{message} Check the job's state numbers with `fepost info`.", code="assumed_input"))
    stressed = {listing.step for listing in stresses}
    if bare := next((one for one in contents.results if one.step.numbers and one.step not in stressed), None):
        message = f"{bare.where} has no stress to go with it, so that set is not among the states."
        notes.append(Note(f"{message} List PRNSOL,S,COMP after every SET.", code="left_out"))
    if mesh.sets:
        message = f"The listing covers several materials, in the sets {', '.join(mesh.sets)}."
        notes.append(Note(f"{message} Give each its own material in the job.", code="assumed_input"))
    if faces := stresses[0].faces & {"TOP", "MIDDLE", "BOTTOM"}:
        message = f"Shells are listed only at their {min(faces).lower()}. The other faces are not evaluated."
        message += " Run a job on a listing after SHELL,TOP, and another after SHELL,BOT."
        notes.append(Note(message, code="bending_lost", doubt=True))
    notes += [Note(f"Not used: {what}, in {path.name}.", warning=False) for what, path in contents.passed_over.items()]
    return notes


def listed_results(contents: Contents, path: Path) -> Solution:
    listings = _by_item_and_state(contents.results)
    if "S" not in listings:
        raise _no_stress(contents, path)
    keys, stresses = list(listings["S"]), list(listings["S"].values())
    first = stresses[0]
    node_id = node_numbers(first.node_id.finish(), first.where)
    mesh = Mesh(node_id, sets=_material_sets(first, len(node_id)))
    _refuse_parts(stresses)
    several_files = len({listing.path for listing in stresses}) > 1
    states = [_state(listing, several_files) for listing in stresses]
    solution = Solution(mesh, _tensors(stresses, first, node_id), states=states)
    solution.notes = _doubts(contents, stresses, mesh)

    def lacking(item: str) -> Listing | None:
        return next((listings["S"][key] for key in keys if key not in listings[item]), None)

    if item := next((item for item in TEMPERATURES if item in listings), None):
        if gap := lacking(item):
            message = f"The temperature was left out, because there is none for {gap.where}. List it after each SET."
            solution.notes.append(Note(message, code="left_out"))
        else:
            solution.temperature = np.stack([_temperatures(listings[item][key], node_id) for key in keys])

    strains = [item for item in TENSORS if item != "S" and item in listings]
    for item in strains:
        if stray := next((listing for key, listing in listings[item].items() if key not in listings["S"]), None):
            raise InputError(f"{stray.where} has no stress to go with it. List PRNSOL,S,COMP after the same SET.")
    if "EPTO" in strains and not lacking("EPTO"):
        strains = [item for item in strains if item in ("EPTO", "EPPL", "EPCR") and not lacking(item)]
    for item in strains:
        if gap := lacking(item):
            refusal = f"The strain was left out, because there is no {item} for {gap.where}. {_EXPORT_STRAIN}"
            return replace(solution, strain_refusal=refusal)
    parts = {TENSORS[item]: _tensors([listings[item][key] for key in keys], first, node_id) for item in strains}
    for part in parts.values():
        part[..., 3:] /= 2  # ANSYS prints engineering shear
    return with_mechanical_strain(solution, parts, _EXPORT_STRAIN)
