"""Only the states that are used are read, and one at a time."""

import gzip
import pickle
import tracemalloc

import meshio
import numpy as np
import pytest

import fepost
from fepost.formats.solution_file import write_solution
from fepost.reading import expand, open_reader, read_with
from fepost_plugins.readers.ansys_rst.set_decoder import SetDecoder
from fepost_plugins.readers.calculix_frd.increments import IncrementDecoder
from fepost_plugins.readers.meshio_files import MeshioFiles
from support.ansys_rst_writer import Element, ResultSet, write_rst
from support.frd_writer import block_header, brick_mesh, rows
from support.jobs import brick, job_for, strain_life, uniaxial

POINTS, BRICKS = brick(8, 8, 8)
BRICKS = BRICKS["hexahedron"] if isinstance(BRICKS, dict) else BRICKS
IDS = np.arange(len(POINTS)) + 1


def stress(state):
    return uniaxial(np.full(len(POINTS), 100.0 * state * (-1) ** state))


def rst(folder, count):
    sets = [ResultSet([{"stress": stress(state)[:8]}] * len(BRICKS)) for state in range(count)]
    return write_rst(folder / "file.rst", POINTS, [Element(185, list(nodes)) for nodes in BRICKS + 1], sets)


def frd(folder, count, pack=bytes):
    blocks = [block_header("STRESS", state + 1, len(IDS), 6) + rows(stress(state), IDS) for state in range(count)]
    (folder / "job").write_bytes(
        pack(f"    1C\n{brick_mesh(IDS, POINTS, BRICKS + 1)}{''.join(blocks)} 9999\n".encode())
    )
    return folder / "job"


def packed_frd(folder, count):
    return frd(folder, count, gzip.compress)


def vtu(path, **arrays):
    meshio.write(path, meshio.Mesh(POINTS, {"hexahedron": BRICKS}, arrays))


def series(folder, count):
    for state in range(count):
        vtu(folder / f"step{state}.vtu", stress=stress(state))
    return folder / "step*.vtu"


FORMATS = {
    rst: (SetDecoder, "__call__"),
    frd: (IncrementDecoder, "__call__"),
    packed_frd: (IncrementDecoder, "__call__"),
    series: (MeshioFiles, "read"),
}


def opened(pattern):
    paths = expand(pattern)
    return read_with(open_reader(paths[0], None, {}), paths, units="mm-MPa")


@pytest.fixture(params=FORMATS)
def write(request):
    return request.param


@pytest.fixture
def decoded(write, monkeypatch):
    calls, original = [], getattr(*FORMATS[write])

    def counted(self, what, *rest):
        calls.append(what)
        return original(self, what, *rest)

    monkeypatch.setattr(*FORMATS[write], counted)
    return calls


def test_a_run_decodes_its_own_states_once_and_besides_only_the_ends(write, decoded, tmp_path):
    job = job_for(write(tmp_path, 12), [{"states": [6, 7], "count": 1}], source={"units": "mm-MPa"})
    result = fepost.run(job, out=tmp_path / "out")
    assert len(decoded) == len(set(decoded)) <= 4
    [life] = [values for name, values in result.fields.items() if name.startswith("life_")]
    assert np.nanmin(life) == pytest.approx(strain_life(550 / 207000), rel=1e-6)


def test_a_worker_decodes_a_state_once_for_all_its_chunks(write, decoded, tmp_path):
    parcel = pickle.dumps(opened(write(tmp_path, 12)).stress)
    decoded.clear()
    for start in range(0, 30, 10):
        assert pickle.loads(parcel)[np.arange(1, 9), start : start + 10][:, 0, 0].tolist() == [
            stress(state)[0, 0] for state in range(1, 9)
        ]
    assert len(decoded) == 8


def test_converting_holds_a_few_states_however_many_there_are(write, tmp_path):
    peaks = []
    for count in (4, 4, 40):
        solution = opened(write(tmp_path, count))
        tracemalloc.start()
        write_solution(solution, tmp_path / "out.h5")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 10 * stress(0).nbytes
    np.testing.assert_array_equal(fepost.read(tmp_path / "out.h5").stress, [stress(state) for state in range(40)])


def test_a_file_in_the_middle_of_a_series_is_checked_when_it_is_read(tmp_path):
    for state in range(3):
        vtu(tmp_path / f"step{state}.vtu", stress=stress(state), **({} if state == 1 else {"temperature": IDS * 1.0}))
    solution = fepost.read(tmp_path / "step*.vtu")
    assert np.isnan(solution.temperature[1]).all()
    assert [note.code for note in solution.notes if note.warning] == ["missing_values"]
    meshio.write(tmp_path / "step1.vtu", meshio.Mesh(POINTS, {"hexahedron": BRICKS[1:]}, {"stress": stress(1)}))
    with pytest.raises(fepost.InputError, match=r"step1\.vtu has another mesh"):
        fepost.read(tmp_path / "step*.vtu")


def test_files_of_unlike_lengths_and_their_times_follow_one_another(tmp_path):
    paths = [frd(tmp_path, count).rename(tmp_path / f"{count}.frd") for count in (1, 3, 2)]
    solution = fepost.read(paths)
    assert [state.time for state in solution.states] == [1, 1, 2, 3, 1, 2]
    assert solution.stress[:, 0, 0].tolist() == [0, 0, -100, 200, 0, -100]


def test_the_times_of_files_that_were_not_opened_at_first_are_kept(tmp_path):
    for path in expand(series(tmp_path, 4)):
        attributes = 'type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii"'
        time = f"<DataArray {attributes}>{path.stem[4:]}.5</DataArray>"
        path.write_text(path.read_text().replace("<Piece", f"<FieldData>{time}</FieldData><Piece", 1))
    write_solution(opened(tmp_path / "step*.vtu"), tmp_path / "out.h5")
    assert [state.time for state in fepost.read(tmp_path / "out.h5").states] == [0.5, 1.5, 2.5, 3.5]
