"""Result files written here, for the cases that no real file at hand has."""

import numpy as np
import pytest

from fepost.errors import InputError
from fepost.reading import read
from fepost.testing.readers import Example, ReaderContract
from fepost_plugins.readers.ansys_rst import AnsysRst
from support.ansys_rst_writer import Element, ResultSet, header_of, record, write_rst

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
POINTS = np.array([[x, y, z] for z in range(3) for x, y in SQUARE], float)
BRICKS = [Element(185, list(range(1, 9))), Element(185, list(range(5, 13)))]
STRESS = np.array([100.0, 20, -30, 40, 5, -6])
ELASTIC = np.array([5, 0, -2, 6, 1, -3]) * 1e-4
SHEAR = np.array([1, 1, 1, 0.5, 0.5, 0.5])


def strains(values, corners=8):
    """With the equivalent strain that ANSYS stores after the six components."""
    return np.tile([*values, 9.0], (corners, 1))


def uniform(scale=1.0, corners=8, **more):
    return {"stress": np.tile(scale * STRESS, (corners, 1)), "elastic": strains(scale * ELASTIC, corners), **more}


@pytest.fixture
def rst(tmp_path):
    def write(*sets, elements=BRICKS, points=POINTS, **settings):
        sets = [solved if isinstance(solved, ResultSet) else ResultSet(solved) for solved in sets]
        return write_rst(tmp_path / "file.rst", points, elements, sets or [ResultSet([uniform()] * 2)], **settings)

    return write


def warnings_of(solution):
    return " ".join(note.message for note in solution.notes if note.warning)


class TestAnsysRst(ReaderContract):
    reader = AnsysRst

    def example(self, folder):
        rng = np.random.default_rng(1)
        stress, heat = rng.normal(0, 100, (2, 8, 6)), rng.uniform(20, 600, (2, 8))
        elastic, plastic, creep = rng.normal(0, 1e-3, (3, 2, 8, 7))
        names = ("stress", "elastic", "plastic", "creep", "temperature")
        states = zip(stress, elastic, plastic, creep, heat, strict=True)
        sets = [ResultSet([dict(zip(names, state, strict=True))]) for state in states]
        path = write_rst(folder / "file.rst", POINTS[:8], BRICKS[:1], sets, units=4)
        strain = (elastic + plastic + creep)[..., :6] * SHEAR
        return Example(path, range(1, 9), stress, strain, heat, POINTS[:8], {"hexahedron": [range(8)]}, "in-psi")


@pytest.mark.parametrize("packing", [None, "bitmap", "windows", "zlib"])
@pytest.mark.parametrize("dtype", ["<f4", "<f8"])
def test_every_packing_gives_the_mean_of_the_elements(rst, packing, dtype):
    heat = [0, 0, 7, 7, 7, 0, 8, 9]
    solution = read(rst([uniform(1, temperature=heat), uniform(3)], packing=packing, dtype=dtype))
    np.testing.assert_allclose(solution.stress[0], np.repeat([1, 2, 3], 4)[:, None] * STRESS)
    np.testing.assert_array_equal(solution.temperature[0], heat + [np.nan] * 4)
    np.testing.assert_array_equal(solution.mesh.points, POINTS)


def test_stress_and_strain_are_turned_from_element_axes_to_global(rst):
    """A pull along the element's x axis, which is turned 30° about z, with the strain of pure shear in its xy."""
    results = {"stress": np.tile([100, 0, 0, 0, 0, 0], (8, 1)), "elastic": strains([0, 0, 0, 2e-3, 0, 0])}
    solution = read(rst([{**results, "angles": [30, 0, 0]}, {**results, "angles": [30, 0, 0] * 8}]))
    sine = np.sqrt(3) / 2
    np.testing.assert_allclose(solution.stress[0], [[75, 25, 0, 50 * sine, 0, 0]] * 12, atol=1e-12)
    np.testing.assert_allclose(solution.strain[0] * 1e3, [[-sine, sine, 0, 0.5, 0, 0]] * 12, atol=1e-12)


@pytest.mark.parametrize("second", [None, {"temperature": [20] * 8}])
def test_an_element_without_results_gives_nan_and_dilutes_nothing(rst, second):
    solution = read(rst([uniform(), second]))
    np.testing.assert_allclose(solution.stress[0, :8], [STRESS] * 8)
    assert np.isnan(solution.stress[0, 8:]).all() and np.isnan(solution.strain[0, 8:]).all()


def test_a_record_marked_as_all_zeros_is_zeros(rst):
    solution = read(rst([uniform(), {"stress": -48, "elastic": -56}]))
    np.testing.assert_allclose(solution.stress[0], np.repeat([1, 0.5, 0], 4)[:, None] * STRESS)


def test_a_killed_element_does_not_dilute_its_neighbour(rst):
    solution = read(rst(ResultSet([uniform(), uniform(0)], dead=[2])))
    np.testing.assert_allclose(solution.stress[0, :8], [STRESS] * 8)


def test_a_collapsed_brick_counts_once_at_a_node(rst):
    elements = [BRICKS[0], Element(185, [5, 6, 7, 7, 9, 9, 9, 9])]
    solution = read(rst([uniform(1), uniform(3)], elements=elements))
    np.testing.assert_allclose(solution.stress[0, 6], 2 * STRESS)
    assert solution.mesh.cells["tetra"].tolist() == [[4, 5, 6, 8]]


def test_each_material_keeps_its_own_value_and_its_own_nodes(rst):
    solution = read(rst([uniform(1), uniform(3)], elements=[BRICKS[0], Element(185, BRICKS[1].nodes, material=4)]))
    first, second = solution.mesh.cells["hexahedron"]
    assert solution.node_id[second].tolist() == BRICKS[1].nodes
    np.testing.assert_allclose(solution.stress[0, first], [STRESS] * 8)
    np.testing.assert_allclose(solution.stress[0, second], [3 * STRESS] * 8)
    assert set(solution.mesh.sets["material_4"]) == set(second)


def test_axisymmetric_elements(rst):
    solution = read(rst([uniform(corners=4)], elements=[Element(182, [1, 2, 3, 3])], points=POINTS[:3], keyopts={3: 1}))
    np.testing.assert_allclose(solution.strain[0], [ELASTIC * SHEAR] * 3)
    assert list(solution.mesh.cells) == ["triangle"]
    assert any("hoop" in note.message for note in solution.notes)


def shell(*faces, **more):
    return {"stress": np.repeat(faces, 4)[:, None] * STRESS, **more}


@pytest.mark.parametrize(
    ("keyopt8", "faces"), [(0, [1, 2]), (2, [1, 2, 9]), (1, [1, 9, 9, 2]), (2, [1, 9, 9, 9, 2, 9])]
)
def test_shells_give_their_outer_faces(rst, keyopt8, faces):
    solution = read(rst([shell(*faces)], elements=[Element(181, [1, 2, 3, 4])], keyopts={8: keyopt8}))
    for name, scale in (("shell_bottom", 1), ("shell_top", 2)):
        np.testing.assert_allclose(solution.stress[0, solution.mesh.sets[name]], [scale * STRESS] * 4)
    assert ("Layered" in warnings_of(solution)) == (len(faces) > 3)


def test_shells_with_opposite_normals_are_pointed_out(rst):
    for nodes, flipped in (([2, 1, 5, 6], False), ([1, 2, 6, 5], True)):
        solution = read(rst([shell(1, -1)] * 2, elements=[Element(181, [1, 2, 3, 4]), Element(181, nodes)]))
        assert ("normals disagree" in warnings_of(solution)) == flipped


def test_layers_at_an_angle_are_not_passed_off_as_global(rst):
    with pytest.raises(InputError, match=r"at an angle.*fepost_export\.mac\.$"):
        read(rst([shell(1, 2, angles=[0] * 12 + [45, 45])], elements=[Element(181, [1, 2, 3, 4])]))


def test_beams_are_named_as_unread_and_refused_when_alone(rst):
    beam = Element(188, [9, 10, 777])  # with a node of the solver's own
    assert "1 BEAM188" in warnings_of(read(rst([uniform(), uniform()], elements=[BRICKS[0], beam])))
    with pytest.raises(InputError, match="only 1 BEAM188"):
        read(rst([uniform()], elements=[beam]))


@pytest.mark.parametrize(
    ("more", "iterations", "plastic"),
    [({}, 1, False), ({}, 5, None), ({"plastic": -56}, 5, False), ({"plastic": strains(ELASTIC)}, 5, True)],
)
def test_plastic(rst, more, iterations, plastic):
    solution = read(rst(ResultSet([uniform(**more)] * 2, {7: iterations})))
    assert solution.plastic is plastic
    assert ("OUTRES,EPPL" in warnings_of(solution)) == (plastic is None)


def test_a_state_whose_plastic_strain_was_not_written_has_no_strain(rst):
    solution = read(rst([uniform(plastic=strains(ELASTIC))] * 2, [uniform()] * 2, [None] * 2))
    np.testing.assert_allclose(solution.strain[0], [2 * ELASTIC * SHEAR] * 12)
    assert np.isnan(solution.strain[1:]).all()
    assert "States 2 have no strain" in warnings_of(solution)
    assert "States 3 hold no stresses" in warnings_of(solution)


@pytest.mark.parametrize(
    ("rule", "more", "nodes"),
    [
        (0, {}, [None]),
        (1, {}, []),
        (1, {"plastic": -56}, []),
        (1, {"plastic": strains(ELASTIC)}, [8]),
        (1, {"creep": strains(ELASTIC)}, [8]),
        (2, {"plastic": strains(ELASTIC)}, []),
    ],
)
def test_values_copied_from_integration_points_raise_a_doubt(rst, rule, more, nodes):
    solution = read(rst(ResultSet([uniform(**more), uniform()], {16: rule})))
    assert [note.nodes for note in solution.notes if note.doubt and note.code == "not_extrapolated"] == nodes


def test_one_point_elements_raise_a_doubt(rst):
    assert "one integration point" in warnings_of(read(rst(keyopts={2: 1})))


@pytest.mark.parametrize(("nlgeom", "turn", "doubts"), [(1, 2, []), (1, 10, [False]), (1, 90, [True]), (0, 90, [])])
def test_a_part_that_turns_between_sets_is_pointed_out(rst, nlgeom, turn, doubts):
    sets = [[uniform(angles=[30 + angle, 0, 0])] * 2 for angle in (0, turn, 0)]
    notes = read(rst(*sets, header={35: nlgeom})).notes
    assert [note.doubt for note in notes if note.code == "large_rotation"] == doubts


def test_a_temperature_in_the_middle_sets_alone_is_kept(rst):
    sets = [[uniform(temperature=[heat] * 8)] * 2 for heat in (0, 0, 650, 0)]
    assert read(rst(*sets)).temperature[:, 0].tolist() == [0, 0, 650, 0]


def test_a_perturbation_is_marked(rst):
    assert [read(rst(header={38: key})).states[0].is_perturbation for key in (-1, 1)] == [False, True]


def test_an_unconverged_last_set_is_left_out(rst):
    solution = read(rst([uniform()] * 2, ResultSet([uniform(50)] * 2, {6: 999999})))
    assert solution.state_count == 1
    assert "did not converge" in warnings_of(solution)


def test_a_cyclic_file_that_may_be_a_part_is_read_with_a_warning(rst):
    assert "12 of the solution's 50 nodes" in warnings_of(read(rst(header={21: 12, 49: 50})))


def test_units(rst):
    hot = [uniform(temperature=[212] * 8)] * 2
    inches = read(rst(hot, units=4))
    np.testing.assert_allclose(inches.stress[0, 0], STRESS / 145.0377, rtol=1e-6)
    np.testing.assert_allclose(inches.temperature, 100)
    assert read(rst(hot, units=-1)).units is None
    assert read(rst(hot, units=1)).temperature_unit is None
    overridden = read(rst(hot, units=1), units="mm-MPa")
    np.testing.assert_allclose(overridden.stress[0, 0], STRESS)
    assert "states that it is in m-Pa" in warnings_of(overridden)
    assert "still read in F" in warnings_of(read(rst(hot, units=4), units="mm-MPa"))
    np.testing.assert_allclose(read(rst(hot, units=1), units="mm-MPa", ignore_units_label=True).stress[0, 0], STRESS)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"header": {8: 3}}, "harmonic response"),
        ({"header": {8: 8}}, "spectrum"),
        ({"header": {8: 2, 33: 1}}, "complex modes"),
        ({"header": {21: 12}}, "differ between sectors"),
        ({"header": {49: 500}}, "distributed"),
        ({"header": {7: 3}}, "mesh changes"),
        ({"header": {9: 2**31 - 1}}, "claims 2147483647 result sets"),
        ({"header": {47: 9}}, "damaged"),
        ({"packing": "lz4"}, "compressed in a way.*/FCOMP,RST,0"),
        ({"packing": "both"}, "compressed in a way"),
    ],
)
def test_refusals(rst, settings, message):
    with pytest.raises(InputError, match=message):
        read(rst([uniform()] * 2, [uniform()] * 2, **settings))


def test_a_file_without_stress_is_refused_but_serves_as_a_mesh(rst):
    path = rst([None, None])
    with pytest.raises(InputError, match="OUTRES,STRS"):
        read(path)
    assert AnsysRst().read_mesh([path]).mesh.element_count == 2


def test_other_ansys_binaries_are_told_what_they_are(tmp_path):
    (tmp_path / "file.db").write_bytes(record(header_of(100, {1: 16})))
    with pytest.raises(InputError, match="a database file"):
        read(tmp_path / "file.db")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("packing", ["bitmap", "windows"])
def test_damage_anywhere_is_read_or_refused_by_the_reader_itself(rst, packing):
    path = rst([uniform(temperature=[1.5] * 8, angles=[10, 0, 0])] * 2, packing=packing)
    whole, rng, refused = np.fromfile(path, "<i4"), np.random.default_rng(2), 0
    for place in rng.choice(np.flatnonzero(whole), 200):
        damaged = whole.copy()
        damaged[place] = rng.choice([-1, 0, 33, 2**31 - 1, -(2**31), 10**6])
        damaged.tofile(copy := path.with_name(f"{place}.rst"))
        try:
            assert AnsysRst().read(copy, None).stress.shape[2] == 6
        except InputError:
            refused += 1
    assert refused > 30
