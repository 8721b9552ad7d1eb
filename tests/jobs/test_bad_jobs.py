"""Bad input ends in exit 2 and one message that says what to change."""

import meshio
import numpy as np
import pytest

import fepost
from support.jobs import STEEL, brick, command, job_for, strain_life, uniaxial, write_h5, write_job

BLOCK = {"states": [0, 1], "count": 1}
WITHOUT_DUCTILITY = {key: value for key, value in STEEL.items() if key != "fatigue_ductility_coefficient"}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"source": {"path": "gone.h5"}}, "gone.h5: no such file"),
        ({"source": {"path": "a.vtu"}}, "does not state its units. Add units"),
        ({"source": {"units": "mm-GPa"}}, "Choose from: mm-MPa, m-Pa"),
        ({"source": {"unit": "mm-MPa"}}, "Did you mean 'units'"),
        ({"source": {"plasticity": "solver"}}, "needs strain"),
        ({"source": {"plasticity": "nueber"}}, "Did you mean 'neuber'"),
        ({"analysis": {"modles": ["swt"]}}, "Did you mean 'models'"),
        ({"analysis": {"models": ["fatemi-soci"]}}, "Did you mean 'fatemi-socie'"),
        ({"analysis": {"models": []}}, "analysis.models"),
        ({"analysis": {"nodes": "rim"}}, "no set 'rim'"),
        ({"analysis": {"runout": -1}}, "analysis.runout"),
        ({"analysis": {"repeat": "twice"}}, "'iterate' or 'scale'"),
        ({"analysis": {"required_hours": 5}}, "Add the length of one pass"),
        ({"analysis": {"models": "fatemi-socie"}, "models": {"fatemi-socie": {"kk": 1}}}, "Did you mean 'k'"),
        ({"models": {"fatemi-soci": {"k": 1}}}, "Did you mean 'fatemi-socie'"),
        ({"materail": {}}, "Did you mean 'material'"),
        ({"material": {"name": "GH4168"}}, "Did you mean 'GH4169'"),
        ({"material": {"name": "GH4169"}}, "Give the material a temperature"),
        ({"material": WITHOUT_DUCTILITY}, "needs fatigue_ductility_coefficient"),
        ({"material": STEEL | {"youngs_modulus": 2.07e11}}, "Constants are in MPa"),
        ({"material": STEEL | {"fatigue_strength_exponent": 0.09}}, "fatigue_strength_exponent = 0.09 must be"),
        ({"material": STEEL | {"yeild_strength": 500}}, "Did you mean 'yield_strength'"),
        ({"blocks": [BLOCK | {"states": [0, 2]}]}, "state 2 is out of range: a.h5 has 1 state. Use 1 to 1"),
        ({"blocks": [BLOCK | {"states": [-1, 1]}]}, "state -1 is out of range"),
        ({"blocks": [BLOCK | {"states": [0, 0.5]}]}, "0.5 is not a state"),
        ({"blocks": [BLOCK | {"states": ["idel", 1]}], "states": {"idle": {"1": 0.2}}}, "Did you mean 'idle'"),
        ({"blocks": [BLOCK | {"states": [1]}]}, "one state makes no cycle"),
        ({"blocks": [BLOCK, BLOCK | {"count": -1}]}, "duty.blocks[2].count"),
        ({"blocks": [{"states": [0, 1]}]}, "duty.blocks[1].count is missing"),
        ({"blocks": [{"history": "h.csv", "channels": [{"state": 1, "column": "rmp"}], "count": 1}]}, "'rpm'"),
        ({"blocks": [{"history": "h.csv", "channels": [{"state": 1, "column": "gap"}], "count": 1}]}, "line 3"),
        ({"states": {"idle": {"4": 0.2}}}, "states.idle: state 4 is out of range"),
    ],
)
def test_one_message_and_no_output(tmp_path, capsys, changes, said):
    points, cells = brick(2, 2, 2)
    write_h5(tmp_path / "a.h5", uniaxial([[900.0] * 8]), points, cells)
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(points, cells, {"stress": uniaxial([900.0] * 8)}))
    (tmp_path / "h.csv").write_text("rpm,gap\n0,1\n1,NaN\n0,2\n")
    job = write_job(tmp_path / "job.toml", job_for("a.h5", **changes))
    assert command("run", job, "--out", tmp_path / "out") == 2
    lines = [line for line in capsys.readouterr().err.splitlines() if not line.startswith("Compiling")]
    assert len(lines) == 1
    assert said in lines[0]
    assert str(tmp_path) in lines[0]
    assert not (tmp_path / "out").exists()


def test_a_missing_plasticity_lists_the_choices(tmp_path):
    job = job_for("a.h5")
    del job["source"]["plasticity"]
    with pytest.raises(fepost.InputError, match=r'source.plasticity is missing.*"neuber".*"solver".*"none"'):
        fepost.run(job)
    job["source"]["plasticty"] = "none"
    with pytest.raises(fepost.InputError, match="Did you mean 'plasticity'"):
        fepost.run(job)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_job_as_people_save_it(tmp_path, encoding):
    write_h5(tmp_path / "叶片 1.h5", uniaxial([[1400.0]]))
    text = """[Source]\nPath = "叶片 1.h5"\nUnits = "MM-MPA"\nPlasticity = "None"\n\n\n[MATERIAL]\nName = "tc4"
        [Analysis]\nModels = ["SWT"]\nEquivalent = "Von-Mises"
        [[Duty.Blocks]]\nName = "起动"\nStates = [0, "All"]\nCount = 1
        [output]\npictures = false"""
    (tmp_path / "job.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    result = fepost.run(tmp_path / "job.toml")
    expected = fepost.evaluate(uniaxial([[0, 1400.0]]), material="TC4", model="swt", plasticity="none")
    assert (result.worst.block, result.worst.life) == ("起动", pytest.approx(expected[0]))


def test_a_missed_requirement_is_exit_1(tmp_path, capsys):
    write_h5(tmp_path / "a.h5", uniaxial([[1000.0]]))
    for required, code, said in ((10, 0, "is met"), (1e9, 1, "is NOT met")):
        job = write_job(tmp_path / "job.toml", job_for("a.h5", analysis={"required_life": required}))
        assert command("run", job) == code
        assert said in capsys.readouterr().out
    assert (tmp_path / "job-results" / "life.vtu").exists()


def test_a_node_that_was_not_evaluated_does_not_meet_a_requirement(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[100.0, np.nan]]))
    assert not fepost.run(job_for(path, analysis={"required_life": 1})).passed


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"stress": np.zeros((3, 6))}, r"\(nodes, instants, 6\)"),
        ({"strain": np.zeros((1, 2, 6))}, "does not use strain"),
        ({"plasticity": "solver"}, "needs strain"),
        ({"material": "GH4169"}, "temperature"),
        ({"kk": 1}, "unknown key 'kk'"),
    ],
)
def test_bad_arrays(changes, said):
    arguments = {"stress": np.zeros((1, 2, 6)), "material": STEEL, "model": "swt", "plasticity": "none"}
    with pytest.raises(fepost.InputError, match=said):
        fepost.evaluate(**arguments | changes)


@pytest.mark.parametrize(("share", "code", "said"), [(1.1, 1, "used up"), (0.7, 0, "less than that remains")])
def test_a_part_is_not_cleared_silently_after_its_service(tmp_path, capsys, share, code, said):
    life = strain_life(700 / 207000)
    path = write_h5(tmp_path / "a.h5", uniaxial([[1400.0]]))
    analysis = {"required_life": life / 2, "accept": ["above_yield"]}
    job = job_for(path, analysis=analysis, service={"passes": share * life})
    assert command("run", write_job(tmp_path / "job.toml", job)) == code
    assert said in capsys.readouterr().out


def test_a_users_own_file_in_the_output_folder_is_kept(tmp_path):
    job = job_for(write_h5(tmp_path / "a.h5", uniaxial([[1400.0]])))
    (tmp_path / "hotspots.csv").write_text("mine")
    with pytest.warns(fepost.FepostWarning, match="kept-1"):
        fepost.run(job, tmp_path)
    fepost.run(job, tmp_path)
    assert [path.read_text() for path in tmp_path.glob("*.kept-*")] == ["mine"]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ({"duty": {"blocks": {"states": [0, 1], "count": 1}}}, r"Write \[\[duty.blocks\]\]"),
        ({"analysis": {"models": []}}, "must not be empty: such as"),
        ({"source": {"path": 3, "plasticity": "none"}}, "must be text in quotes"),
    ],
)
def test_common_slips_are_told_their_cure(table, said):
    with pytest.raises(fepost.InputError, match=said):
        fepost.run(job_for("a.h5") | table)
