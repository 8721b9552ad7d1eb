import gzip
import shutil
import subprocess

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.formats.elements.midside import EDGES
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.calculix_frd import CalculixFrd
from support.frd_writer import block_header, brick_mesh, rows
from support.small_solution import CELLS, NODE_ID, POINTS, STRAIN, STRESS, TEMPERATURE


def block(name, step, values, ids=NODE_ID):
    return block_header(name, step, len(ids), np.size(values[0])) + rows(values, ids)


def frd(blocks=None):
    fields = {"STRESS": STRESS, "MESTRAIN": STRAIN, "NDTEMP": TEMPERATURE}
    blocks = blocks or [block(name, step + 1, values[step]) for step in range(3) for name, values in fields.items()]
    return f"    1C\n    1U叶片\n{brick_mesh(NODE_ID, POINTS, [NODE_ID])}{''.join(blocks)} 9999\n"


def saved(folder, content):
    (folder / "part.frd").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "part.frd"


class TestCalculixFrd(ReaderContract):
    reader = CalculixFrd
    cuts = (0.02, 0.3, 0.6, 0.999)

    def example(self, folder):
        return Example(saved(folder, frd()), NODE_ID, STRESS, STRAIN, TEMPERATURE, POINTS, CELLS)


class TestCompressedCalculixFrd(TestCalculixFrd):
    def example(self, folder):
        return Example(
            saved(folder, gzip.compress(frd().encode())), NODE_ID, STRESS, STRAIN, TEMPERATURE, POINTS, CELLS
        )


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n") + "\x1a",
    "gbk": lambda text: text.encode("gbk"),
    "lower case": str.lower,
    "empty rows and a title": lambda text: "Blade 7\n" + text.replace("\n", "\n\n"),
    "three-digit exponents": lambda text: text.replace("E+0", "E+00").replace("E-0", "E-00"),
}


@pytest.mark.parametrize("variant", SAVED_AS)
def test_reads_the_file_however_it_was_saved(tmp_path, variant):
    solution = read(saved(tmp_path, SAVED_AS[variant](frd())))
    np.testing.assert_allclose(solution.stress, STRESS)
    np.testing.assert_allclose(solution.strain, STRAIN)
    np.testing.assert_array_equal(solution.mesh.cells["hexahedron"], CELLS["hexahedron"])


def test_values_go_to_their_own_node_and_step_and_gaps_are_nan(tmp_path):
    blocks = [
        block("NDTEMP", 1, TEMPERATURE[0]),
        block("STRESS", 2, STRESS[1, [5, 2]], NODE_ID[[5, 2]]),
        block("NDTEMP", 2, TEMPERATURE[1]),
        block("STRESS", 3, STRESS[2]),
    ]
    solution = read(saved(tmp_path, frd(blocks)))
    assert [state.time for state in solution.states] == [2, 3]
    np.testing.assert_allclose(solution.stress[0, [2, 5]], STRESS[1, [2, 5]])
    assert np.isnan(solution.stress[0, [0, 1, 3, 4, 6, 7]]).all()
    np.testing.assert_allclose(solution.temperature, [TEMPERATURE[1], [np.nan] * 8])
    assert any("no temperature" in note.message and note.warning for note in solution.notes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (f"2C{8:30d}", f"2C{10**11:30d}", "should hold 100000000000 nodes, but holds 8"),
        (f" -2{11:10d}", f" -2{99:10d}", "node 99 of an element"),
        (f"{STRESS[1, 3, 2]:12.5E}", "*" * 12, "near line.*damaged"),
        (" 9999\n", " 9999\n    1C\n", "more follows"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, frd().replace(old, new)))


E, NU, ALPHA = 200e3, 0.3, 1e-5
GRADIENT = np.array([[10, 1, 3], [1, -4, 2], [3, 2, 6]]) * 1e-4
UNIFORM_STRAIN = np.array([10, -4, 6, 1, 2, 3]) * 1e-4
HELD = "*BOUNDARY\n1,1,3\n2,1,3\n3,1,3\n4,1,3"
SHAPES = {
    "C3D20": ("hexahedron20", POINTS),
    "C3D15": ("wedge15", POINTS[[0, 1, 3, 4, 5, 7]]),
    "C3D10": ("tetra10", POINTS[[0, 1, 3, 4]]),
}


def hooke(strain):
    return E / (1 + NU) * (strain + NU / (1 - 2 * NU) * strain[:3].sum() * np.array([1, 1, 1, 0, 0, 0]))


def solve(folder, element, steps, material="", held=None):
    """One quadratic element, whose nodes are moved to a uniform strain unless `held` says otherwise."""
    if not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    kind, corners = SHAPES[element]
    points = np.concatenate([corners, corners[EDGES[kind]].mean(axis=1)])
    nodes = [str(number + 1) for number in range(len(points))]
    moves = [f"{n + 1},{i + 1},{i + 1},{u:.8e}" for (n, i), u in np.ndenumerate(points @ GRADIENT)]
    deck = [
        "*NODE,NSET=ALL",
        *(f"{node},{x},{y},{z}" for node, (x, y, z) in zip(nodes, points, strict=True)),
        f"*ELEMENT,TYPE={element},ELSET=ALL\n1,{','.join(nodes[:9])},\n{','.join(nodes[9:])}",
        f"*MATERIAL,NAME=STEEL\n*ELASTIC\n{E},{NU}\n*DENSITY\n8e-9\n*EXPANSION,ZERO=20.\n{ALPHA}{material}",
        "*SOLID SECTION,ELSET=ALL,MATERIAL=STEEL\n*INITIAL CONDITIONS,TYPE=TEMPERATURE\nALL,20.",
        *(f"*STEP\n{step}\n*END STEP".replace("MOVES", held or "\n".join(["*BOUNDARY", *moves])) for step in steps),
    ]
    (folder / "part.inp").write_text("\n".join(deck) + "\n")
    subprocess.run(["ccx", "part"], cwd=folder, check=True, capture_output=True)
    return read(folder / "part.frd"), points


@pytest.mark.parametrize("element", SHAPES)
@pytest.mark.parametrize(
    "cards", [("*NODE FILE", "*EL FILE"), ("*NODE OUTPUT", "*ELEMENT OUTPUT")], ids=["text", "binary"]
)
def test_a_heated_strained_element_solved_by_calculix_follows_hookes_law(tmp_path, element, cards):
    steps = [f"*STATIC\nMOVES\n*TEMPERATURE\nALL,{t}.\n{cards[0]}\nU,NT\n{cards[1]}\nS,E,ME" for t in (20, 120)]
    solution, points = solve(tmp_path, element, steps)
    np.testing.assert_allclose(solution.mesh.points[solution.mesh.cells[SHAPES[element][0]][0]], points)
    for state, temperature in enumerate((20, 120)):
        strain = UNIFORM_STRAIN - ALPHA * (temperature - 20) * np.array([1, 1, 1, 0, 0, 0])
        np.testing.assert_allclose(solution.strain[state] - strain, 0, atol=1e-7)
        # CalculiX extrapolates to the nodes with rounded weights, good to four digits.
        np.testing.assert_allclose(solution.stress[state] - hooke(strain), 0, atol=1e-4 * abs(hooke(strain)).max())
        np.testing.assert_allclose(solution.temperature[state], temperature)


def test_total_strain_is_used_only_without_thermal_strain(tmp_path):
    cold, _ = solve(tmp_path, "C3D20", ["*STATIC\nMOVES\n*EL FILE\nS,E"])
    np.testing.assert_allclose(cold.strain[0] - UNIFORM_STRAIN, 0, atol=1e-7)
    hot, _ = solve(tmp_path, "C3D20", ["*STATIC\nMOVES\n*TEMPERATURE\nALL,120.\n*EL FILE\nS,E"])
    assert hot.strain is None
    assert "Ask for ME" in hot.strain_refusal


def test_thermal_strain_in_one_state_of_many_is_noticed(tmp_path):
    steps = [f"*STATIC\nMOVES\n*TEMPERATURE\nALL,{heat}.\n*EL FILE\nS,E" for heat in (20, 120, 20, 20, 20)]
    solution, _ = solve(tmp_path, "C3D20", steps)
    assert np.isnan(solution.strain).all(axis=(1, 2)).tolist() == [False, True, False, False, False]
    assert any(note.warning and "Ask for ME" in note.message for note in solution.notes)


@pytest.mark.parametrize(("yield_stress", "plastic"), [(100.0, True), (1000.0, False)])
def test_plastic_strain_is_noticed(tmp_path, yield_stress, plastic):
    hardening = f"\n*PLASTIC\n{yield_stress},0.\n{2 * yield_stress},0.1"
    assert solve(tmp_path, "C3D20", ["*STATIC\nMOVES\n*EL FILE\nS,ME,PEEQ"], hardening)[0].plastic is plastic


def test_modes_are_marked_with_the_frequencies_that_calculix_prints(tmp_path):
    steps = ["*STATIC\nMOVES\n*CLOAD\n7,1,1.\n*EL FILE\nS", "*FREQUENCY\n3\n*EL FILE\nS"]
    solution, _ = solve(tmp_path, "C3D20", steps, held=HELD)
    table = (tmp_path / "part.dat").read_text().split("P A R T I C I P A T I O N")[0].strip().splitlines()[-3:]
    assert [state.is_mode for state in solution.states] == [False, True, True, True]
    assert solution.states[3].label == "step 2, mode 3"
    printed = [float(line.split()[3]) for line in table]
    np.testing.assert_allclose([state.frequency for state in solution.states[1:]], printed, rtol=1e-5)


def test_a_harmonic_sweep_is_not_taken_for_a_history(tmp_path):
    sweep = "*STEADY STATE DYNAMICS\n1e3,2e3,2\n*MODAL DAMPING\n1,3,0.02\n*CLOAD\n7,1,1.\n*EL FILE\nS"
    solution, _ = solve(tmp_path, "C3D20", ["*FREQUENCY,STORAGE=YES\n3\nMOVES", sweep], held=HELD)
    assert [(state.is_complex, state.frequency) for state in solution.states] == [(True, 1e3), (True, 2e3)]
    assert all(state.time is None and not state.is_mode for state in solution.states)


@pytest.mark.parametrize("name", ["pyvista_mesh.frd", "thermomech.frd"])
def test_real_files_agree_with_an_independent_reader(solver_files, name):
    other = pytest.importorskip("pyvista_frd").FRDReader(solver_files / "frd" / name)
    solution = read(solver_files / "frd" / name)
    assert solution.state_count == 2
    for index, state in enumerate(solution.states):
        other.set_active_time_value(state.time)
        grid = other.read()
        assert solution.mesh.element_count == grid.n_cells
        np.testing.assert_array_equal(solution.mesh.points, grid.points)
        np.testing.assert_array_equal(solution.stress[index], grid["STRESS"])
        np.testing.assert_array_equal(solution.temperature[index], grid["NDTEMP"])


@pytest.mark.parametrize(
    ("across", "tilt", "doubted"), [(0, 0, False), (1e-12, 3e-16, False), (1, 0, True), (0, 1, True)]
)
def test_only_what_may_be_a_shell_is_said_to_lack_bending(tmp_path, across, tilt, doubted):
    points = np.array([[0, 0, 0], [1, 0, 0], [1, 1, tilt], [0, 1, tilt]])
    element = f" -1{1:10d}    9    0    1\n -2" + "".join(f"{node:10d}" for node in NODE_ID[:4])
    mesh = f"    2C{4:30d}{1:38d}\n{rows(points, NODE_ID[:4])}    3C{1:30d}{1:38d}\n{element}\n -3\n"
    stress = block("STRESS", 1, STRESS[0, :4] * [1, 1, 1, 1, across, across], NODE_ID[:4])
    solution = read(saved(tmp_path, f"    1C\n{mesh}{stress} 9999\n"))
    assert any("leaves out bending" in note.message for note in solution.notes) == doubted
