"""A field whose states are decoded only when they are asked for."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost.formats import decoded_states
from fepost.formats.lazy_field import in_memory, with_states_read
from fepost.formats.solution_file import write_solution
from fepost.interfaces.reader import Reader
from fepost.reading import read_with
from fepost.solution import Mesh, Note, Solution, State
from fepost.toolkit import LazyField, attach_mesh, join_states

HERE = Path(__file__)
STRESS = np.random.default_rng(1).normal(size=(9, 7, 6))
HEAT = np.random.default_rng(2).normal(size=(9, 7))
MESH = Mesh(np.arange(1, 8))
DECODED = []


def decode(state):
    DECODED.append(state)
    notes = [Note("Found in the fifth.", 3, code="left_out", doubt=True)] * (state == 4)
    return Solution(MESH, STRESS[[state]], temperature=HEAT[[state]], notes=notes, plastic=state == 4)


def lazy(decode=decode, mesh=MESH, path=HERE):
    DECODED.clear()
    return Solution(mesh, **LazyField.of(path, decode, 9, 7, ("stress", "temperature")), units="m-Pa")


@pytest.mark.parametrize("room", [0, 1000, 1 << 20])
def test_chunks_on_threads_decode_each_used_state_once(room, monkeypatch):
    monkeypatch.setattr(decoded_states, "HELD_IN_MEMORY", room)
    solution, states = lazy(), np.array([7, 2, 5])
    stress, heat = solution.stress * 2.0, solution.temperature + 1.0
    with ThreadPoolExecutor(3) as pool:
        parts = list(pool.map(lambda node: (stress[states, node : node + 1], heat[states, [node]]), range(7)))
    assert np.array_equal(np.concatenate([part[0] for part in parts], axis=1), 2 * STRESS[states])
    assert np.array_equal(np.concatenate([part[1] for part in parts], axis=1), HEAT[states] + 1)
    assert sorted(DECODED) == [2, 5, 7]


def test_a_worker_that_is_sent_the_field_with_each_chunk_decodes_once():
    parcel = pickle.dumps(join_states([lazy(), lazy()], [HERE, HERE]).stress)
    for node in range(7):
        assert np.array_equal(pickle.loads(parcel)[[1, 12], node], STRESS[[1, 3], node])
    assert DECODED == [1, 3]


def test_joining_and_matching_to_a_mesh_decode_nothing():
    mesh = Mesh(np.arange(8, 0, -1))
    solution = attach_mesh(join_states([lazy(), lazy()], [HERE, HERE]), HERE, mesh, HERE)
    assert not DECODED
    assert np.array_equal(solution.stress[11, 1:], STRESS[2, ::-1])
    assert np.isnan(solution.temperature[11, 0])
    assert DECODED == [2]


def corners_only(state):
    solution = decode(state)
    solution.stress[:, 3:] = np.nan
    return solution


def test_midside_nodes_idle_nodes_and_units_need_only_the_first_and_last_state():
    class Lazy(Reader):
        recognises = classmethod(lambda cls, path, head: True)

        def read(self, path, mesh):
            return lazy(corners_only, replace(MESH, cells={"triangle6": np.arange(6)[None]}))

    solution = read_with(Lazy(), [HERE])
    assert sorted(DECODED) == [0, 8]
    assert solution.mesh.sets["without_results"].tolist() == [6]
    assert solution.stress[4, 3] == pytest.approx(1e-6 * STRESS[4, :2].mean(axis=0))
    assert solution.interpolated.tolist() == [False] * 3 + [True] * 3 + [False]


def test_what_a_state_shows_reaches_only_those_who_use_it():
    unused, used = (with_states_read(lazy(), np.array(states)) for states in ([0, 1], [0, 4]))
    assert (unused.notes, unused.plastic) == ([], None)
    assert ([note.nodes for note in used.notes], used.plastic) == ([3], True)
    assert in_memory(lazy()).notes == used.notes


def test_writing_decodes_each_state_once_and_keeps_codes_doubts_and_perturbations(tmp_path):
    states = [State(is_perturbation=number == 1) for number in range(9)]
    write_solution(replace(lazy(), states=states, units="mm-MPa"), tmp_path / "all.h5")
    assert list(range(9)) == DECODED
    stored = fepost.read(tmp_path / "all.h5")
    assert np.array_equal(stored.stress, STRESS)
    assert stored.notes == [Note("Found in the fifth.", 3, code="left_out", doubt=True)]
    assert (stored.states, stored.plastic) == (states, True)


def test_a_file_that_changes_before_its_state_is_read_is_refused(tmp_path):
    (path := tmp_path / "growing").write_text("1")
    solution = lazy(path=path)
    path.write_text("12")
    with pytest.raises(fepost.InputError, match="changed while"):
        solution.stress[0]
