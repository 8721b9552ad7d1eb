import numpy as np
import pytest

from fepost.errors import InputError
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.abaqus_dat import AbaqusDat
from support.abaqus_files import CUBE, CUBE_POINTS, columns, hooke, linear_stress, write_inp

LABELS = list(range(1, 9))
STRESS, AT_POINTS = linear_stress(CUBE), linear_stress(CUBE_POINTS)
POINTS, NODES = {"ELEMENT": [1] * 8, "PT": LABELS}, {"NODE": LABELS}
START = "1\n\n   Abaqus 2022        Date 05-Jan-2026\n\n  *Heading\n  *Node\n  1, 0., 0.\n  *Element, type=C3D8\n\n"
END = "\n          THE ANALYSIS HAS BEEN COMPLETED\n"


def step(number, name="STATIC ANALYSIS"):
    return f"1\n\n          S T E P   {number}     {' '.join(name)}\n\n"


def increment(number):
    return (
        f"\n      INCREMENT     {number} SUMMARY\n\n STEP TIME COMPLETED 1.00 , TOTAL TIME COMPLETED  {number}.00\n\n"
        "      E L E M E N T   O U T P U T\n\n"
    )


def table(keys, footnote="", element="C3D8", components=("11", "22", "33", "12", "13", "23"), **fields):
    """Abaqus prints no row that is all zero."""
    values = {name.rpartition(".")[2]: column for name, column in columns(components, **fields).items()}
    text = f" THE FOLLOWING TABLE IS PRINTED FOR ELEMENT TYPE {element} AND ELEMENT SET\n ALL\n\n"
    text += f"    {'  '.join(keys)} FOOT-   {'  '.join(values)}\n                NOTE\n\n"
    rows = [row for row in zip(*keys.values(), *values.values(), strict=True) if any(row[len(keys) :])]
    for row in rows:
        text += "".join(f"{key:8}" for key in row[: len(keys)]) + f"{footnote:>4}"
        text += "".join(f"{value:16.7E}" for value in row[len(keys) :]) + "\n"
    return text + ("\n MAXIMUM   1.0  1.0\n ELEMENT  1  1\n\n" if rows else "  ALL VALUES IN THIS TABLE ARE ZERO\n\n")


def printout(folder, text, **options):
    (folder / "job.dat").write_text(START + text + END)
    return read(folder / "job.dat", **options)


def codes(solution):
    return [note.code for note in solution.notes if note.warning]


class TestDat(ReaderContract):
    reader = AbaqusDat

    def example(self, folder):
        text, scales = step(1), np.array([1, -0.5])
        for number, scale in enumerate(scales, 1):
            text += increment(number) + table(POINTS, S=scale * AT_POINTS) + table(POINTS, E=hooke(scale * AT_POINTS))
        (folder / "job.dat").write_text(START + text + END)
        stress = scales[:, None, None] * STRESS
        return Example(folder / "job.dat", LABELS, stress, hooke(stress), mesh=write_inp(folder / "job.inp"))


def test_a_printout_that_echoes_its_deck_is_not_taken_for_one(solver_cases):
    solution = read(solver_cases / "el_print.dat")
    assert solution.stress.tolist() == [[[600, 0, 0, 0, 0, 400]]]
    assert [note.code for note in solution.notes if note.doubt] == ["not_extrapolated"]


@pytest.mark.parametrize("keys", [NODES, {"ELEMENT": [1] * 8, "ND": LABELS}])
def test_nodal_values_need_no_mesh_and_rows_that_are_not_printed_are_zero(tmp_path, keys):
    states = [0 * STRESS, STRESS * (np.arange(8) > 2)[:, None], STRESS]
    solution = printout(tmp_path, step(1) + "".join(increment(n) + table(keys, S=s) for n, s in enumerate(states, 1)))
    np.testing.assert_allclose(solution.stress, states)
    assert [state.time for state in solution.states] == [1, 2, 3] and not codes(solution)


def test_nodal_means_of_two_materials_stay_apart_with_their_own_strains(tmp_path):
    flow, second = np.tile([2e-3, -1e-3, -1e-3, 0, 0, 0], (8, 1)), {"NODE": list(range(5, 13))}
    text = table(NODES, S=STRESS) + table(second, S=2 * STRESS)
    text += table(NODES, EE=hooke(STRESS)) + table(second, EE=hooke(2 * STRESS)) + table(second, PE=flow)
    solution = printout(tmp_path, step(1) + increment(1) + text)
    np.testing.assert_allclose(solution.stress[0], [*STRESS, *2 * STRESS])
    np.testing.assert_allclose(solution.strain[0], [*hooke(STRESS), *hooke(2 * STRESS) + flow], atol=1e-9)


def test_the_type_of_element_gives_the_components_and_the_doubt(tmp_path):
    plane = STRESS * [1, 1, 0, 1, 0, 0]
    solution = printout(tmp_path, increment(1) + table(NODES, "OR", "CPS4R", ("11", "22", "12"), S=plane))
    np.testing.assert_allclose(solution.stress[0], plane)
    assert sorted(codes(solution)) == ["local_axes", "not_extrapolated"]


def test_modes_and_perturbations_are_marked_and_harmonic_steps_left_out(tmp_path):
    stress = table(NODES, S=STRESS)
    text = step(1) + increment(1) + stress
    text += step(2) + " THIS IS A LINEAR PERTURBATION STEP.\n" + increment(1) + stress
    text += step(3, "CALCULATION OF EIGENVALUES") + "  E I G E N V A L U E    O U T P U T\n\n MODE NO  EIGENVALUE\n\n"
    text += "   1  1.2E+06  1095.4  174.35  1.0  0.0\n\n  E I G E N V A L U E    N U M B E R   1\n\n" + stress
    solution = printout(
        tmp_path, text + step(4, "STEADY STATE ANALYSIS") + increment(1) + table(NODES, "SSD", S=STRESS)
    )
    marks = [(state.is_perturbation, state.is_mode, state.frequency) for state in solution.states]
    assert marks == [(False, False, None), (True, False, None), (False, True, 174.35)]
    assert codes(solution) == ["left_out"]


def test_only_creep_and_dynamic_steps_take_time(tmp_path):
    names = ["STATIC ANALYSIS", "QUASI-STATIC ANALYSIS", "DYNAMIC ANALYSIS"]
    text = "".join(step(n, name) + increment(n) + table(NODES, S=n * STRESS) for n, name in enumerate(names, 1))
    assert [state.takes_time for state in printout(tmp_path, text).states] == [False, True, True]


def test_the_map_of_an_assembly_gives_back_the_labels_of_its_instances(tmp_path):
    deck, stress = write_inp(tmp_path / "job.inp", instances=("A", "B")), step(1) + increment(1)
    stress += table({"ELEMENT": [2] * 8, "PT": LABELS}, S=AT_POINTS)
    maps = "GLOBAL TO LOCAL NODE AND ELEMENT MAPS\n\n global node  local node  instance\n\n"
    maps += "".join(f"  {n + 1}  {n % 8 + 1}  {'AB'[n // 8]}\n" for n in range(16))
    maps += "\n global element  local element  instance\n\n  1  1  A\n  2  1  B\n\n"
    solution = printout(tmp_path, maps + stress, mesh=deck)
    np.testing.assert_allclose(solution.stress[0, solution.mesh.instances["B"]], STRESS, atol=1e-4)
    with pytest.raises(InputError, match="internal numbers"):
        printout(tmp_path, stress, mesh=deck)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (step(1) + increment(1), r"printout of Abaqus with no table of stress.*EL PRINT"),
        (increment(1) + table(NODES, S=STRESS).replace("3.4000000E+02", "*************"), r"line \d+: '2 \*"),
        (increment(1) + table(POINTS, S=STRESS) + table(POINTS, S=2 * STRESS), "different values"),
        (" stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) for set E\n", r"CalculiX.*\.frd"),
    ],
    ids=["no table", "overflow", "no heading", "CalculiX"],
)
def test_what_cannot_be_read_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        printout(tmp_path, text)


def test_an_analysis_that_did_not_end_raises_a_doubt(tmp_path):
    (tmp_path / "job.dat").write_text(START + step(1) + increment(1) + table(NODES, S=STRESS))
    assert [note.code for note in read(tmp_path / "job.dat").notes if note.doubt] == ["cut_short"]


def test_a_table_whose_title_names_abaqus_is_no_printout(tmp_path):
    assert not AbaqusDat.recognises(tmp_path, b"Abaqus 2022 results\nnode,s11,s22,s33,s12,s13,s23\n1,1,2,3,4,5,6\n")


def test_steps_may_print_the_same_nodes_under_the_names_of_different_sets(tmp_path):
    second = table(NODES, S=2 * STRESS).replace(" ALL\n", " BODY\n")
    solution = printout(tmp_path, increment(1) + table(NODES, S=STRESS) + increment(2) + second)
    np.testing.assert_allclose(solution.stress, [STRESS, 2 * STRESS])
