import json
import os
import pickle
import shutil
import subprocess
import zipfile

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.reading import read, read_with
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.abaqus_odb import SCRIPT, AbaqusOdb
from fepost_plugins.readers.abaqus_odb.archive import Archive
from support.abaqus_files import CUBE, UNIT, hooke, linear_stress
from support.odb_databases import INSTANCES, array, block, database, frame, repository, turned
from support.odb_scripts import STAND_IN, run_script


def exported(folder):
    run_script(database(folder / "job.odb"))
    return folder / "job.fepost.npz"


class TestExport(ReaderContract):
    reader = AbaqusOdb

    def example(self, folder):
        stress = np.array([scale * np.tile(linear_stress(CUBE), (2, 1)) for scale in (1, -0.5)])
        return Example(
            exported(folder),
            node_id=[*range(1, 9)] * 2,
            stress=stress,
            strain=hooke(stress),
            temperature=np.tile(500.0 + np.arange(8), (2, 2)),
            points=np.concatenate([CUBE, CUBE + 5]),
            cells={"hexahedron": [range(8), range(8, 16)]},
            rtol=1e-4,
        )


def test_states_sets_and_instances(tmp_path):
    solution = read(exported(tmp_path))
    assert [(s.is_mode, s.time, s.frequency) for s in solution.states] == [(False, 1, None), (True, None, 174.35)]
    sets = {name: nodes.tolist() for name, nodes in solution.mesh.sets.items()}
    assert sets["TIPS"] == [7, 15] and sets["叶片-1.ROOT"] == [8, 9, 10, 11] and sets["DISC-1.ALL"] == [*range(8)]
    assert tuple(solution.mesh.instances) == INSTANCES


def test_a_real_database_is_refused_with_the_command_to_run(tmp_path):
    (path := tmp_path / "my job.odb").write_bytes(b"HKSRD0" + bytes(5000))
    with pytest.raises(InputError) as refusal:
        read(path)
    assert f'abaqus python "{SCRIPT}" "{path}"' in str(refusal.value) and SCRIPT.is_file()


def test_a_failed_export_leaves_the_earlier_one_whole(tmp_path):
    before = exported(tmp_path).read_bytes()
    database(tmp_path / "job.odb", {"Heat": [{"description": "", "fieldOutputs": repository()}]})
    with pytest.raises(SystemExit, match="no stress"):
        run_script(tmp_path / "job.odb")
    with pytest.raises(SystemExit, match="npz"):
        run_script(tmp_path / "job.odb", tmp_path / "job.odb")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["job.fepost.npz", "job.odb"]
    assert (tmp_path / "job.fepost.npz").read_bytes() == before


def test_another_format_version_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "job.npz", "w") as archive:
        archive.writestr("fepost_odb_format", "4")
    with pytest.raises(InputError, match="another version"):
        read(tmp_path / "job.npz")


def test_frames_without_stress_are_warned_of(tmp_path):
    bare = {"description": "Increment 1: Step Time = 1.000", "fieldOutputs": repository()}
    run_script(database(tmp_path / "job.odb", {"Spin": ramp(2), "Overspeed": [bare]}))
    notes = read(tmp_path / "job.fepost.npz").notes
    assert [note.code for note in notes if "1 frames of step 'Overspeed'" in note.message] == ["left_out"]


def ramp(count):
    return [frame(f"Increment {number}: Step Time = {number}.000", number) for number in range(count)]


def edited(path, change):
    """Export the database at `path` after `change` has had its instances and the field outputs of its first frame."""
    content = json.loads(path.read_text())
    outputs = content["steps"]["repository"][0][1]["frames"][0]["fieldOutputs"]["repository"]
    change(dict(content["rootAssembly"]["instances"]["repository"]), dict(outputs))
    path.write_text(json.dumps(content))
    run_script(path)
    return read(path.with_suffix(".fepost.npz"))


def test_steps_frames_instances_and_sets_can_be_chosen(tmp_path):
    path, output = database(tmp_path / "job.odb", {"Spin, up": ramp(5), "Hold": ramp(3)}), tmp_path / "some.npz"
    run_script(path, output, "--steps", "spin, UP", "--frames", "1-2,last", "--instances", "disc-1")
    np.testing.assert_allclose(read(output).stress, [n * linear_stress(CUBE) for n in (1, 2, 4)], atol=1e-3)
    run_script(path, output, "--frames", "last", "--sets", "DISC-1.ROOT")
    solution = read(output)
    assert [state.time for state in solution.states] == [4, 2] and list(solution.mesh.instances) == ["DISC-1"]
    for option in ("--steps", "--instances", "--sets", "--frames"):
        with pytest.raises(SystemExit, match=r"Choose from|takes numbers"):
            run_script(path, output, option, "other")


def test_abaqus_own_extrapolation_is_used_unless_it_loses_the_local_axes(tmp_path):
    own = 1.1 * linear_stress(CUBE)

    def extrapolated(quaternion):
        def change(_, outputs):
            blocks = [block(INSTANCES[0], "S", own), block(INSTANCES[1], "S", turned(own), quaternion=quaternion)]
            nodal = {"position": {"constant": "ELEMENT_NODAL"}, "nodeLabels": array(range(1, 9))}
            outputs["S"]["atElementNodes"] = {"bulkDataBlocks": [one | nodal for one in blocks]}

        return edited(database(tmp_path / "job.odb"), change).stress[0]

    np.testing.assert_allclose(extrapolated([0, 0, 0.5**0.5, 0.5**0.5]), [*own, *own], atol=1e-3)
    np.testing.assert_allclose(extrapolated(None), [*own / 1.1, *own / 1.1], atol=1e-3)


def test_double_precision_values_and_axes_are_read(tmp_path):
    def change(_, outputs):
        for one in outputs["S"]["bulkDataBlocks"]:
            one["dataDouble"] = one.pop("data")
        one["localCoordSystemDouble"] = one.pop("localCoordSystem")

    np.testing.assert_allclose(
        edited(database(tmp_path / "job.odb"), change).stress[0, 8:], linear_stress(CUBE), atol=1e-3
    )


def test_named_materials_in_one_block_keep_their_values_sets_and_temperatures(tmp_path):
    def change(instances, outputs):
        disc = instances["DISC-1"]
        disc["nodes"] += [{"label": 9 + n, "coordinates": array(CUBE[4 + n] + [0, 0, 1])} for n in range(4)]
        disc["elements"][0]["sectionCategory"] = {"name": "solid < STEEL >"}
        second = {"label": 8, "connectivity": list(range(5, 13)), "sectionCategory": {"name": "solid < ZINC >"}}
        disc["elements"].append(disc["elements"][0] | second)
        disc["nodeSets"] = repository(JOINT={"nodes": disc["nodes"][4:8]})
        both = {"elementLabels": array([7] * 8 + [8] * 8), "integrationPoints": array([*range(1, 9)] * 2)}
        outputs["S"]["bulkDataBlocks"] = [block("DISC-1", "S", np.repeat([900 * UNIT, 300 * UNIT], 8, axis=0)) | both]
        outputs["NT11"]["bulkDataBlocks"] = [block("DISC-1", "NT11", 500.0 + np.arange(12), "NODAL")]

    solution = edited(database(tmp_path / "job.odb", {"Spin": ramp(1)}), change)
    sets, joint = solution.mesh.sets, solution.mesh.sets["DISC-1.JOINT"]
    assert solution.stress[0, joint, 0] == pytest.approx([900] * 4 + [300] * 4)
    assert solution.temperature[0, joint].tolist() == [504, 505, 506, 507] * 2
    assert solution.stress[0, sets["material_ZINC"], 0] == pytest.approx([300] * 8)
    assert solution.stress[0, sets["DISC-1.ALL"], 0] == pytest.approx([900] * 8)


def test_nodal_values_of_elements_with_one_point_raise_a_doubt(tmp_path):
    def change(instances, outputs):
        instances["DISC-1"]["elements"][0]["type"] = "C3D8R"
        outputs["S"]["bulkDataBlocks"][0] = block("DISC-1", "S", np.tile(900 * UNIT, (8, 1)), "NODAL")

    notes = edited(database(tmp_path / "job.odb", {"Spin": ramp(1)}), change).notes
    assert [(note.code, note.nodes) for note in notes if note.doubt] == [("not_extrapolated", 8)]


def test_only_the_frames_that_are_used_are_read_also_by_a_worker(tmp_path, monkeypatch):
    def arrays_read(count):
        run_script(database(tmp_path / "job.odb", {"Spin": ramp(count)}))
        names, reading = [], Archive.array
        with monkeypatch.context() as patch:
            patch.setattr(Archive, "array", lambda self, name: names.append(name) or reading(self, name))
            solution = read_with(AbaqusOdb(), [tmp_path / "job.fepost.npz"])
            stress, strain = pickle.loads(pickle.dumps((solution.stress, solution.strain)))
            expected = np.array([0 * linear_stress(CUBE), 2 * linear_stress(CUBE)])
            np.testing.assert_allclose(stress[[0, 2], 8:], expected, atol=1e-3)
            np.testing.assert_allclose(strain[[0, 2], 8:], hooke(expected), atol=1e-8)
        return len(names)

    assert arrays_read(4) == arrays_read(20)


def test_the_script_writes_the_same_under_python_2(tmp_path):
    python = shutil.which("python2.7")
    if not python or subprocess.run([python, "-c", "import numpy"], capture_output=True).returncode:
        pytest.skip("there is no Python 2.7 with NumPy")
    expected, paths = read(exported(tmp_path)), os.pathsep.join([str(STAND_IN), os.environ.get("PYTHONPATH", "")])
    command = [python, "-B", SCRIPT, tmp_path / "job.odb", tmp_path / "old.npz", "--sets", "all", "--frames", "0-last"]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONPATH": paths})
    np.testing.assert_array_equal(read(tmp_path / "old.npz").stress, expected.stress)


def test_an_instance_that_later_frames_lack_has_no_stress_there(tmp_path):
    frames = ramp(4)
    for _, field in frames[3]["fieldOutputs"]["repository"]:
        del field["bulkDataBlocks"][0]
    run_script(database(tmp_path / "job.odb", {"Spin": frames}))
    solution = read(tmp_path / "job.fepost.npz")
    expected = np.array([np.tile(number * linear_stress(CUBE), (2, 1)) for number in range(4)])
    expected[3, :8] = np.nan
    np.testing.assert_allclose(solution.stress, expected, atol=1e-3)
    np.testing.assert_allclose(solution.strain, hooke(expected), atol=1e-8)
    assert [(note.code, note.nodes) for note in solution.notes if note.warning] == [("left_out", 8)]
