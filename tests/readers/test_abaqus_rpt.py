import re

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.abaqus_rpt import AbaqusRpt
from support.abaqus_files import (
    CUBE,
    CUBE_POINTS,
    UNIT,
    columns,
    csv_table,
    hooke,
    linear_stress,
    rpt_header,
    rpt_table,
    write_csv_rpt,
    write_inp,
    write_rpt,
)

LABELS = list(range(1, 9))
NODES = {"Node Label": LABELS}
STRESS = linear_stress(CUBE)
STATES = np.array([STRESS, -0.4 * STRESS])
PLANE = ("11", "22", "33", "12")
SHELL = [
    f"Nodal values at shell < STEEL > from source 1 : {f}"
    for f in ("SNEG, (fraction = -1.0)", "SPOS, (fraction = 1.0)")
]
BARE_COLUMNS = ["node", "S11", "S22", "S33", "S12", "S13", "S23"]


def report(folder, text, name="job.rpt", **options):
    (folder / name).write_text(text)
    return read(folder / name, **options)


def nodal(frame="Increment 1: Step Time = 1.000", **fields):
    return rpt_header(frame) + rpt_table(NODES, columns(**fields))


def close(found, expected):
    np.testing.assert_allclose(found, expected, atol=2e-5 * np.nanmax(np.abs(expected)))


def warnings_of(solution):
    return " ".join(note.message for note in solution.notes if note.warning)


class TestFixedWidth(ReaderContract):
    reader = AbaqusRpt
    write = staticmethod(write_rpt)

    def example(self, folder):
        fields = STATES, hooke(STATES), 500 + STATES[..., 0]
        return Example(self.write(folder / "job.rpt", LABELS, *fields), LABELS, *fields)


class TestCsv(TestFixedWidth):
    write = staticmethod(write_csv_rpt)


class TestNoHeader(ReaderContract):
    reader = AbaqusRpt

    def example(self, folder):
        (folder / "job.rpt").write_text(rpt_table(NODES, columns(S=STRESS)).rpartition("---\n")[2])
        return Example(folder / "job.rpt", LABELS, [STRESS], options={"columns": BARE_COLUMNS})


class TestIntegrationPoints(ReaderContract):
    reader = AbaqusRpt

    def example(self, folder):
        at_points = linear_stress(CUBE_POINTS)
        table = rpt_table({"Element Label": [1] * 8, "Int Pt": LABELS}, columns(S=at_points, E=hooke(at_points)))
        (folder / "job.rpt").write_text(rpt_header() + table)
        mesh = write_inp(folder / "job.inp")
        return Example(folder / "job.rpt", LABELS, [STRESS], [hooke(STRESS)], mesh=mesh, rtol=2e-3)


@pytest.mark.parametrize("table", [lambda *given: rpt_header() + rpt_table(*given), csv_table], ids=["fixed", "csv"])
@pytest.mark.parametrize("meshed", [False, True])
def test_element_nodal_values_are_averaged(tmp_path, table, meshed):
    labels = {"Element Label": [1] * 8 + [2] * 8, "Node Label": LABELS + LABELS[::-1]}
    mesh = write_inp(tmp_path / "job.inp", cells=[LABELS, LABELS[::-1]]) if meshed else None
    solution = report(tmp_path, table(labels, columns(S=np.concatenate([STRESS, 3 * STRESS[::-1]]))), mesh=mesh)
    close(solution.stress[0], 2 * STRESS)


def test_centroid_values_are_warned_of(tmp_path):
    text = rpt_header() + rpt_table({"Element Label": [1]}, columns(S=STRESS[:1]))
    meshed, bare = report(tmp_path, text, mesh=write_inp(tmp_path / "job.inp")), report(tmp_path, text)
    close(meshed.stress[0], [STRESS[0]] * 8)
    assert "under-reads" in warnings_of(meshed)
    assert bare.node_id.tolist() == [1] and "element labels" in warnings_of(bare)


def test_instances_find_their_own_nodes_in_any_order(tmp_path):
    tables = [rpt_table(NODES, columns(S=k * STRESS), f"{name}.Region_1", True) for name, k in (("B-1", 2), ("A-1", 1))]
    mesh = write_inp(tmp_path / "job.inp", instances=("a-1", "b-1", "c-1"))
    solution = report(tmp_path, rpt_header() + "".join(tables), mesh=mesh)
    close(solution.stress[0], [*STRESS, *(2 * STRESS), *(np.nan * STRESS)])
    bare = report(tmp_path, rpt_header() + "".join(tables))
    close(bare.stress[0, bare.mesh.sets["B-1"]], 2 * STRESS)


def test_a_node_keeps_a_value_for_each_region(tmp_path):
    inner = rpt_table({"Node Label": [3]}, columns(S=5 * STRESS[:1]), "PART-1-1.Region_2")
    heat = rpt_header() + rpt_table(NODES, {"NT11": 600.0 + np.arange(8)}, "PART-1-1")
    text = rpt_header() + rpt_table(NODES, columns(S=STRESS)) + inner + heat
    for mesh in (None, write_inp(tmp_path / "job.inp")):
        solution = report(tmp_path, text, mesh=mesh)
        assert solution.node_id.tolist() == [*LABELS, 3]
        close(solution.stress[0], [*STRESS, 5 * STRESS[0]])
        assert solution.temperature[0].tolist() == [*range(600, 608), 602]
    assert solution.mesh.points[8].tolist() == CUBE[2].tolist() and 8 in solution.mesh.sets["Part-1-1"]


def test_shell_faces_in_both_layouts(tmp_path):
    stress = STRESS * [1, 1, 0, 1, 0, 0]
    faces = [columns(("11", "22", "12"), S=sign * stress) for sign in (-1, 1)]
    interleaved = {f"{name}@{loc}": face[name] for name in faces[0] for loc, face in enumerate(faces, 1)}
    fixed = rpt_header(locations=SHELL) + rpt_table(NODES, interleaved)
    first, second = (csv_table(NODES, f, section_point=p).splitlines(True) for f, p in zip(faces, SHELL, strict=True))
    separated = first[0] + "".join(a + b for a, b in zip(first[1:], second[1:], strict=True))
    for text in (fixed, separated):
        solution = report(tmp_path, text)
        close(solution.stress[0, solution.mesh.sets["SNEG"]], -stress)
        close(solution.stress[0, solution.mesh.sets["SPOS"]], stress)


def test_an_absent_component_is_zero_only_with_proof(tmp_path):
    stress = STRESS[:4] * [1, 1, 1, 1, 0, 0]
    text = rpt_header() + rpt_table({"Node Label": LABELS[:4]}, columns(PLANE, S=stress, LE=hooke(stress)))
    plane = write_inp(tmp_path / "plane.inp", CUBE[:4], [LABELS[:4]], "CAX4")
    for proof in ({"mesh": plane}, {"zero_components": ["s13", "S23"]}):
        solution = report(tmp_path, text, **proof)
        close(solution.stress[0], stress)
        close(solution.strain[0], hooke(stress))
    for mesh in (None, write_inp(tmp_path / "solid.inp")):
        with pytest.raises(InputError, match="without S13, S23"):
            report(tmp_path, text, mesh=mesh)
    with pytest.raises(InputError, match="without S33"):
        report(tmp_path, text.replace("S.S33", " U.U1"), mesh=plane)


def test_a_region_of_trusses_is_left_out_with_a_warning(tmp_path):
    truss = rpt_table({"Node Label": [9]}, {"S.S11": [50.0]}, "PART-1-1.Region_2")
    solution = report(tmp_path, nodal(S=STRESS) + truss)
    assert solution.node_id.tolist() == LABELS and "not evaluated" in warnings_of(solution)


def test_fields_and_components_in_separate_files_meet_by_frame(tmp_path):
    frames = [f"Increment {n}: Step Time = {n}.000" for n in (1, 2)]
    flow = np.tile([2e-3, -1e-3, -1e-3, 0, 5e-4, 0], (8, 1))
    texts = {
        "direct": [nodal(f, components=("11", "22", "33"), S=s) for f, s in zip(frames, STATES, strict=True)],
        "shear": [nodal(f, components=("12", "13", "23"), S=s) for f, s in zip(frames, STATES, strict=True)],
        "strain": [nodal(f, EE=hooke(s), PE=flow) for f, s in zip(frames, STATES, strict=True)][::-1],
    }
    for name, parts in texts.items():
        (tmp_path / f"{name}.rpt").write_text("".join(parts))
    solution = read(tmp_path / "*.rpt")
    close(solution.stress, STATES)
    close(solution.strain, hooke(STATES) + flow)
    assert solution.plastic and [state.time for state in solution.states] == [1, 2]


def test_databases_and_reruns_are_states_of_their_own(tmp_path):
    tables = [rpt_table(NODES, columns(S=stress)) for stress in STATES]
    solution = report(tmp_path, rpt_header(odb="a.odb") + tables[0] + rpt_header(odb="b.odb") + tables[1])
    close(solution.stress, STATES)
    assert not warnings_of(solution)
    solution = report(tmp_path, rpt_header() + tables[0] + rpt_header() + tables[1])
    close(solution.stress, STATES)
    assert "more than once" in warnings_of(solution)


def test_one_frame_at_two_positions_is_one_state(tmp_path):
    centroid = rpt_header() + rpt_table({"Element Label": [1]}, columns(S=STRESS[:1]))
    close(report(tmp_path, centroid + rpt_header() + rpt_table(NODES, columns(S=STRESS))).stress, [STRESS])


def test_modes_invariants_and_gaps(tmp_path):
    values = {"S.Mises": np.ones(8), "S.Max. Prin": np.ones(8), **columns(S=STRESS), "PEEQ": np.zeros(8)}
    values["CPRESS"] = np.array([np.nan, 1] * 4)
    header = rpt_header("Mode         2: Value =  1.20000E+06 Freq =   174.35     (cycles/time)")
    solution = report(tmp_path, header + rpt_table(NODES, values))
    close(solution.stress, [STRESS])
    assert (solution.states[0].is_mode, solution.states[0].frequency, solution.plastic) == (True, 174.35, False)


def test_thermal_and_partial_strain_are_refused(tmp_path):
    warm = nodal(S=STRESS, LE=hooke(STRESS) + 1e-3 * UNIT)
    assert "thermal" in report(tmp_path, warm).strain_refusal
    close(report(tmp_path, warm, no_thermal_strain=True).strain[0], hooke(STRESS) + 1e-3 * UNIT)
    for text in (
        nodal(S=STRESS) + nodal(components=PLANE, E=hooke(STRESS)),
        nodal(S=STRESS, E=hooke(STRESS)) + nodal("Increment 2: Step Time = 2.000", S=STRESS),
        nodal(S=STRESS, EE=hooke(STRESS)) + nodal(components=("11",), PE=hooke(STRESS)),
    ):
        solution = report(tmp_path, text)
        assert solution.strain is None and "lacks components" in solution.strain_refusal


@pytest.mark.parametrize(
    ("labels", "region", "message"),
    [
        ({"Node Label": [*LABELS[:7], 99]}, "PART-1-1", "node 99"),
        (NODES, "DISC-1", "instance DISC-1"),
        ({"Element Label": [2] * 8, "Int Pt": LABELS}, "PART-1-1", "element 2"),
        ({"Element Label": [1] * 8, "Node Label": [*LABELS[:7], 99]}, "PART-1-1", "don't fit"),
        ({"Element Label": [1] * 8, "Int Pt": [*LABELS[:7], 999999999]}, "PART-1-1", "don't fit"),
        ({"Node Label": [*LABELS[:7], 10**12]}, "PART-1-1", "label"),
    ],
)
def test_results_that_do_not_match_the_mesh_are_refused(tmp_path, labels, region, message):
    with pytest.raises(InputError, match=message):
        report(
            tmp_path, rpt_header() + rpt_table(labels, columns(S=STRESS), region), mesh=write_inp(tmp_path / "a.inp")
        )


def test_a_cut_between_lines_is_refused_or_warned_of(tmp_path):
    lines = write_rpt(tmp_path / "job.rpt", LABELS, STATES).read_text().splitlines(True)
    with pytest.raises(InputError, match="cut short"):
        report(tmp_path, "".join(lines[:-4]))
    assert "cut short" in warnings_of(report(tmp_path, "".join(lines[: len(lines) // 2 - 4])))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "\n\n                X          Stress-1\n\n          0.          12.5\n          1.          13.5\n",
            "XY report",
        ),
        (nodal(S=STRESS).replace("340.000", "*******"), r"line \d+.*not a row of numbers"),
        (nodal(S=STRESS).replace("---\n               1", "---\n S.S13\n @Loc 1\n---\n 1"), "No limit"),
        (nodal("Increment 1: Frequency = 50.00", S=STRESS), "steady-state"),
    ],
    ids=["xy", "overflow", "wrapped", "complex"],
)
def test_other_reports_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        report(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_as_people_save_it(tmp_path, encoding):
    separated = write_csv_rpt(tmp_path / "a.csv", LABELS, STATES).read_text().replace(",", ";").replace(".", ",")
    fixed = write_rpt(tmp_path / "a.rpt", LABELS, STATES).read_text()
    for text in (separated, fixed, fixed.lower()):
        (tmp_path / "叶片 1.txt").write_bytes(f"2026 涡轮叶片\n\n{text}".replace("\n", "\r\n").encode(encoding))
        close(read(tmp_path / "叶片 1.txt").stress, STATES)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("abapy_S11_nodes", "only part of the stress: S11"),
        ("abapy_S11_elements", "only part of the stress: S11"),
        ("abapy_S11_element-nodal", "only part of the stress: S11"),
        ("bfe_probe_S11", "probe report"),
        ("bfe_xy_path", "probe report"),
        ("bfe_element-strain", "E but no stress"),
        ("lostec_0", "LE but no stress"),
        ("qft_manifold_1", "no header.*columns ="),
    ],
)
def test_real_reports_that_cannot_give_a_life(solver_files, name, message):
    with pytest.raises(InputError, match=message):
        read(solver_files / "abaqus_rpt" / f"{name}.rpt")


def test_real_reports_with_no_header(solver_files):
    solution = read(solver_files / "abaqus_rpt" / "qft_manifold_*.rpt", columns=BARE_COLUMNS)
    assert solution.stress.shape == (2, 10645, 6)
    assert solution.stress[1, 0].tolist() == [-55.2568, -49.6235, -27.6738, -2.37352, 13.4866, -3.50198]


def test_real_shell_reports_keep_every_printed_value(solver_files):
    weld = read(solver_files / "abaqus_rpt" / "qft_weldPlate.rpt")
    assert weld.mesh.node_count == 2 * 320
    assert [-0.649827, -0.752263, 0, 0.0524593, 0, 0] in weld.stress[0, weld.node_id == 7].tolist()
    beam = read(solver_files / "abaqus_rpt" / "bfe_quad_stress_disp.rpt")
    assert (beam.stress[0, :, 0].min(), beam.stress[0, :, 0].max()) == (-11.1489, 11.1489)  # its own footers


@pytest.mark.parametrize("meshed", [False, True])
def test_real_stress_and_strain_reports_obey_the_hookes_law_of_their_deck(solver_files, meshed):
    mesh = solver_files / "abaqus_inp" / "bfe_ibeam.inp" if meshed else None
    solution = read(solver_files / "abaqus_rpt" / "bfe_element-str*.rpt", mesh=mesh)
    assert solution.stress.shape == (1, 96 * 3 * 2, 6)
    close(solution.strain, hooke(solution.stress, 1e4, 0.3))


def test_a_real_report_on_the_wrong_deck_is_refused(solver_files):
    with pytest.raises(InputError, match="mesh has solids"):
        read(solver_files / "abaqus_rpt" / "bfe_element-stress.rpt", mesh=solver_files / "abaqus_inp" / "bfe_tet.inp")


def test_a_frame_of_no_use_is_not_dropped_without_a_word(tmp_path):
    displacements = rpt_header("Increment 1: Step Time = 1.000") + rpt_table(NODES, {"U.U1": STRESS[:, 0]})
    solution = report(tmp_path, displacements + nodal("Increment 2: Step Time = 2.000", S=STRESS))
    assert solution.state_count == 1
    assert "1 frames have no stress" in warnings_of(solution)


def test_long_names_of_invariants_may_push_the_heading_out_of_its_columns(tmp_path):
    text = rpt_header("Increment 1: Step Time = 1.000") + rpt_table(NODES, {"S.Mises": LABELS, **columns(S=STRESS)})
    text = re.sub(r"S\.Mises +", "S.Max. In-Plane Principal (Abs) ", text)
    close(report(tmp_path, text).stress[0], STRESS)


def test_csv_names_may_have_a_blank_for_the_hyphen(tmp_path):
    text = write_csv_rpt(tmp_path / "a.csv", LABELS, STATES).read_text()
    close(report(tmp_path, text.replace("S-S", "S S", 6)).stress, STATES)


def test_a_report_of_quadrilaterals_is_refused_on_a_mesh_of_triangles(solver_files):
    with pytest.raises(InputError, match="don't fit its nodes or integration points"):
        read(solver_files / "abaqus_rpt/bfe_quad_stress_disp.rpt", mesh=solver_files / "abaqus_inp/bfe_ibeam.inp")


CHINESE = {
    "Field Output Report, written": "场输出报告, 写入",
    "Field Output reported at nodes for region:": "在结点处报告的场输出, 部件:",
    "Source 1": "源 1",
    "Step:": "分析步:",
    "Frame:": "帧:",
    "Nodal values from source 1": "来自源 1 的结点值",
    "Loc ": "位置 ",
    "ODB Name,Step,Frame,Part Instance Name,Node Label": "ODB 名称,分析步,帧,部件实例名称,结点编号",
    "Section Name,Material Name,Section Point": "截面名称,材料名称,截面点",
    "Node": "结点",
    "Label": "编号",
    "Maximum": "最大值",
}


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
@pytest.mark.parametrize("layout", ["fixed", "csv"])
def test_chinese_headings_give_the_same_states_and_instances(tmp_path, layout, encoding):
    text = ""
    for number, stress in enumerate(STATES, 1):
        frame = f"Increment {number}: Step Time = {number}.000"
        parts = {"叶片-1": columns(S=stress), "DISC-1": columns(S=2 * stress)}
        if layout == "csv":
            text += "".join(csv_table(NODES, values, frame, name) for name, values in parts.items())
        else:
            text += rpt_header(frame) + "".join(rpt_table(NODES, values, name, True) for name, values in parts.items())
    for english, chinese in CHINESE.items():
        text = text.replace(english, chinese)
    (tmp_path / "job.rpt").write_text(text, encoding)
    solution = read(tmp_path / "job.rpt")
    close(solution.stress, np.concatenate([STATES, 2 * STATES], axis=1))
    assert list(solution.mesh.instances) == ["叶片-1", "DISC-1"] and [s.time for s in solution.states] == [1, 2]


def test_headings_in_another_language_are_not_called_a_cut(tmp_path):
    with pytest.raises(InputError, match="heading of these rows is not one that fepost knows"):
        report(tmp_path, nodal(S=STRESS).replace("@Loc", "@Ort"))


def test_a_perturbation_is_marked_and_a_harmonic_frame_left_out(tmp_path):
    text = nodal(S=STRESS) + nodal("Increment 1: Step Time = 2.2200E-16", S=STRESS)
    solution = report(tmp_path, text + nodal("Increment 1: Frequency = 50.00", S=STRESS))
    assert [state.is_perturbation for state in solution.states] == [False, True]
    assert "1 frames of job.rpt were left out" in warnings_of(solution)
