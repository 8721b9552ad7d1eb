"""CalculiX results.

The records are parsed here because pyvista-frd-reader gives zeros at nodes without results, and merges increments
that share a time, as twin modes do.
"""

import re
import zlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.interfaces.reader import Reader
from fepost.solution import Array, Mesh, Note, Solution, State
from fepost.toolkit import LazyField, decode_head, rows_of
from fepost_plugins.readers.abaqus_inp import add_cuts_of_deck
from fepost_plugins.readers.calculix_frd.creep import CreepShare
from fepost_plugins.readers.calculix_frd.deck_facts import DeckFacts, deck_facts
from fepost_plugins.readers.calculix_frd.frd_bytes import GZIP, FrdBytes
from fepost_plugins.readers.calculix_frd.frd_records import (
    ELEMENTS,
    Blocks,
    Increment,
    Records,
    read_block,
    read_records,
)
from fepost_plugins.readers.calculix_frd.increments import ASK_FOR_ME, IncrementDecoder
from fepost_plugins.readers.calculix_frd.steps import check_both_parts, listed, state_of, unknown_steps, without_stress
from fepost_plugins.readers.calculix_frd.yielding import ASK_FOR_PEEQ, judged_by_stress
from fepost_plugins.readers.creep_strain import if_any
from fepost_plugins.readers.total_strain import with_total_strain

_NODE_HEADER = re.compile(r"^    2C {18}[ \d]{11}\d|^    1C.*\s+^    1U", re.MULTILINE | re.IGNORECASE)


class CalculixFrd(Reader):
    """CalculiX results (.frd): text or binary, plain or compressed with gzip."""

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        if head.startswith(GZIP):
            try:
                head = zlib.decompressobj(wbits=31).decompress(head, len(head) * 4)
            except zlib.error:
                return False
        return bool(_NODE_HEADER.search(decode_head(head)))

    def companions(self, path: Path) -> list[Path]:
        return deck_facts(path).files

    def read_mesh(self, paths: Sequence[Path]) -> Solution:
        return Solution.of_mesh(_mesh(read_records(FrdBytes(paths[0])), paths[0]))

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        source = FrdBytes(path)
        records = read_records(source)
        mesh = _mesh(records, path)
        results = {header: blocks for header, blocks in records.results.items() if "STRESS" in blocks}
        if not results:
            message = f"{path.name} has no STRESS. Ask for it with *EL FILE and the line S, ME, and solve again."
            return replace(Solution.of_mesh(mesh), notes=[Note(message, code="missing_values")])
        check_both_parts(records, path)
        deck = deck_facts(path)
        if deck.steps < max(header.step or 0 for header in results):
            deck = DeckFacts()  # of another analysis
        states = [state_of(header, blocks, deck) for header, blocks in results.items()]
        notes = [*_add_later_nodes(source, records, mesh), *_notes(records, mesh, results, deck)]
        whole = {number for number, state in enumerate(states) if _is_whole(state)}
        decoder = IncrementDecoder(source, mesh, list(results.values()), deck.one_point, whole)
        solution = Solution(mesh, np.empty(0), states=states, plastic=_plastic(decoder, states), notes=notes)

        held = {"temperature": "NDTEMP", "strain": "MESTRAIN"}
        if not any("MESTRAIN" in blocks for blocks in results.values()):
            solution = _with_total_strain_tested(solution, decoder)
            held |= {"strain": "TOSTRAIN"} if decoder.loaded else {}
        names = ["stress"] + ["stress_imaginary"] * any(state.is_complex for state in states)
        for name, block in held.items():
            lacking = [number for number, blocks in enumerate(results.values(), 1) if block not in blocks]
            names += [name] * (len(lacking) < len(results))
            if 0 < len(lacking) < len(results):
                message = f"There is no {name} ({block}) in states {listed(lacking)}. Ask for it in every step."
                solution.notes.append(Note(message, code="missing_values"))
        steps = {n: h.step or 0 for n, (h, blocks) in enumerate(results.items()) if n in whole and "PE" in blocks}
        if deck.creeping and steps:
            decoder.creep = CreepShare(deck, mesh, steps)
            names += ["creep_strain"] * (if_any(decoder.creep_strain(max(steps))) is not None)
        if deck.may_have_cuts:
            add_cuts_of_deck(mesh, deck.files[0])
        unknown = solution.plastic is None or (deck.deformation_plasticity and not solution.plastic)
        if unknown and "strain" not in names and (deck.yield_stresses or deck.creeps):
            solution = _with_yielding_judged(solution, decoder, list(results), deck)
        return replace(solution, **LazyField.of(path, decoder, len(results), mesh.node_count, names))


def _is_whole(state: State) -> bool:
    return not (state.is_mode or state.is_perturbation or state.is_complex)


def _with_total_strain_tested(solution: Solution, decoder: IncrementDecoder) -> Solution:
    """Three states decide whether TOSTRAIN serves. Each other one is tested when it is read."""
    having = [state for state, blocks in enumerate(decoder.results) if "TOSTRAIN" in blocks]
    if not having:
        return solution
    tried = sorted({having[0], having[len(having) // 2], having[-1]})
    stress, total = (np.concatenate([decoder.values(s, name) for s in tried]) for name in ("STRESS", "TOSTRAIN"))
    tested = with_total_strain(replace(solution, stress=stress), total, "TOSTRAIN", ASK_FOR_ME)
    if tested.strain is not None:
        most = [int(np.nan_to_num(np.abs(stress)).max(axis=(1, 2)).argmax())]
        decoder.loaded = stress[most], total[most]
    return replace(solution, notes=tested.notes, strain_refusal=tested.strain_refusal)


def _with_yielding_judged(
    solution: Solution, decoder: IncrementDecoder, headers: list[Increment], deck: DeckFacts
) -> Solution:
    """The end of each step is looked at now, as later states keep what it leaves. Each other one is when it is read."""
    decoder.yielding = deck
    solution = replace(solution, plastic=None, strain_refusal=solution.strain_refusal or ASK_FOR_PEEQ)
    for state in {headers[state].step: state for state in sorted(decoder.whole_states)}.values():
        if not solution.plastic and (stress := decoder.values(state, "STRESS")) is not None:
            solution = judged_by_stress(solution, stress[0], deck)
    return solution


def _add_later_nodes(source: FrdBytes, records: Records, mesh: Mesh) -> list[Note]:
    """The mesh is written once, without the elements that *MODEL CHANGE has removed then and adds later."""
    later, seen = np.empty(0, np.int64), set()
    for header, blocks in records.results.items():
        for name in blocks.keys() & {"STRESS", "NDTEMP"}:
            # Elements change only between steps.
            count = sum(place.nodes for place in blocks[name])
            if (header.step, count) not in seen and count != len(records.node_id):
                seen.add((header.step, count))
                later = np.union1d(later, np.setdiff1d(read_block(source, blocks[name])[0], records.node_id))
    if not len(later):
        return []
    mesh.node_id = np.concatenate([mesh.node_id, later])
    mesh.points = np.concatenate([records.points, np.full((len(later), 3), np.nan)])
    message = (
        "Elements that *MODEL CHANGE adds are not in the file's mesh. Their nodes have results, but no position, "
        "and no stress before they are added. To see them in contours, name the input deck as `mesh`."
    )
    return [Note(message, len(later), code="left_out")]


def _element_rows(ids: Array, node_id: Array, path: Path) -> Array:
    rows = rows_of(ids.ravel(), node_id).reshape(ids.shape)
    if (rows < 0).any():
        raise InputError(f"{path}: node {ids[rows < 0][0]} of an element is not in the list of nodes. Solve again.")
    return rows


def _mesh(records: Records, path: Path) -> Mesh:
    mesh = Mesh(records.node_id.astype(np.int64), records.points.astype(float))
    members: dict[str, list[Array]] = {}
    for code, rows in records.elements.items():
        kind, order = ELEMENTS[code]
        mesh.cells[kind] = _element_rows(rows[:, 2:][:, order], mesh.node_id, path)
        mesh.element_id[kind] = rows[:, 0]
        for material in records.materials.keys() & set(np.unique(rows[:, 1]).tolist()):
            members.setdefault(records.materials[material], []).append(mesh.cells[kind][rows[:, 1] == material].ravel())
    if len(members) > 1:
        mesh.sets = {name: np.unique(np.concatenate(nodes)) for name, nodes in sorted(members.items())}
    return mesh


def _plastic(decoder: IncrementDecoder, states: list[State]) -> bool | None:
    """Plastic strain only grows, so the last increment that gives it speaks for those before it."""
    static = [number for number, state in enumerate(states) if not (state.is_mode or state.is_complex)]
    giving = [number for number in static if "PE" in decoder.results[number]]
    if giving and decoder.has_yielded(giving[-1]):
        return True
    return False if giving and giving[-1] == static[-1] else None


def _notes(records: Records, mesh: Mesh, results: dict[Increment, Blocks], deck: DeckFacts) -> list[Note]:
    method = "Nodal values are CalculiX's own, extrapolated from the integration points and averaged."
    notes = [Note(method, warning=False)]
    notes += without_stress(records, results, deck)
    if deck.unwritten_sectors and any(header.step in deck.forced_steps for header in results):
        message = (
            f"{deck.files[0].name} solves a forced response of a cyclic model, and leaves {deck.unwritten_sectors} of "
            "its sectors out of the results. Unless the load travels round evenly, one of them can be more highly "
            "stressed. Set NGRAPH to N under *CYCLIC SYMMETRY MODEL."
        )
        notes.append(Note(message, code="partial_amplitude", doubt=True))
    if deck.local_output and deck.oriented:
        message = (
            f"{deck.files[0].name} asks for stress in local axes, which differ between elements. Remove GLOBAL=NO."
        )
        notes.append(Note(message, code="local_axes"))
    if records.by_calculix and not deck.steps:
        notes += unknown_steps(results)
    shared = np.bincount(np.concatenate([np.empty(0, int), *mesh.sets.values()])) > 1
    if shared.any():
        message = (
            "CalculiX averages stress where materials meet, which can hide a peak. Tie the parts with *TIE instead."
        )
        notes.append(Note(message, int(shared.sum()), code="averaged_across_materials"))
    return notes
