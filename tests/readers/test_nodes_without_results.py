"""Nodes outside the body may lack results; nodes of the body may not."""

import numpy as np
import pytest

import fepost
from fepost.common.status import Status
from support.jobs import brick, job_for, uniaxial, warnings_of, write_h5


def run(folder, lacking, **cells):
    """A cube of nodes 0 to 7, and four more nodes beside it."""
    points, solid = brick(2, 2, 2)
    stress = uniaxial(np.full((1, 12), 400.0))
    stress[:, lacking] = np.nan
    path = write_h5(folder / "a.h5", stress, np.vstack([points, points[:4] + 5]), solid | cells)
    return fepost.run(job_for(path))


def test_loose_nodes_are_left_out_quietly(tmp_path):
    result = run(tmp_path, [8, 9, 10, 11])
    assert (result.field("status")[8:] == Status.NOT_SELECTED).all()
    assert np.isnan(result.field("life")[8:]).all()
    assert "result" not in warnings_of(result) and "NaN" not in warnings_of(result)


def test_a_surface_without_results_is_named_but_is_not_missing_input(tmp_path):
    result = run(tmp_path, [8, 9, 10, 11], quad=[[8, 9, 11, 10]])
    assert (result.field("status")[8:] == Status.NOT_SELECTED).all()
    assert "Contact surfaces, shells or beams" in warnings_of(result)
    assert "NaN" not in warnings_of(result)


@pytest.mark.parametrize("node", [3, 9], ids=["solid", "shell"])
def test_a_gap_in_the_body_is_missing_input(tmp_path, node):
    result = run(tmp_path, [node], quad=[[8, 9, 11, 10]])
    assert np.flatnonzero(result.field("status") & Status.INVALID_INPUT).tolist() == [node]
    assert "NaN" in warnings_of(result)


def test_the_copy_of_a_cyclic_sector_is_not_missing_input(solver_files):
    result = fepost.run(job_for(solver_files / "ansys_rst/cyc12.rst", source={"plasticity": "solver"}))
    assert not (result.field("status") & Status.INVALID_INPUT).any()
    assert not np.isnan(result.field("life")).all()


def test_results_whose_numbers_fit_another_mesh_by_chance_are_refused(solver_files):
    with pytest.raises(fepost.InputError, match=r"in no element of .*sector\.cdb"):
        fepost.read(solver_files / "ansys_prnsol/hexbeam_prnsol_s.txt", mesh=solver_files / "ansys_cdb/sector.cdb")
