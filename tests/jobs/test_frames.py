"""Results as pandas tables."""

import sys

import numpy as np
import pandas
import pytest

import fepost
from support.jobs import STEEL, job_for, strain_life, uniaxial, write_h5


def run(tmp_path, stress):
    part = write_h5(tmp_path / "part.h5", uniaxial([stress]), node_id=[7, 8, 9])
    blocks = [{"name": "启动", "states": [0, 1], "count": 1}]
    return fepost.run(job_for(part, blocks, service={"passes": 10}), tmp_path / "out")


def test_hot_spots_are_those_of_the_csv_file(tmp_path):
    result = run(tmp_path, [0, 1200, 1000])
    table, stored = result.hot_spots_frame(), pandas.read_csv(result.folder / "hotspots.csv").fillna({"flags": ""})
    pandas.testing.assert_frame_equal(table.drop(columns="row"), stored, check_dtype=False)
    assert list(table["row"]) == [1, 2]


def test_fields_have_one_row_a_node_and_are_a_copy(tmp_path):
    result = run(tmp_path, [0, 1200, np.nan])
    table = result.fields_frame()
    assert (list(table["node_id"]), list(table["x"])) == ([7, 8, 9], [0, 1, 2])
    expected = [np.inf, strain_life(600 / STEEL["youngs_modulus"]), np.nan]
    np.testing.assert_allclose(table["life_manson_coffin"], expected, rtol=1e-4)
    assert abs(table["normal_manson_coffin_1"][1]) == pytest.approx(1)
    table.loc[0, "life_manson_coffin"] = 1
    assert result.field("life")[0] == np.inf


def test_no_hot_spots_give_an_empty_table_with_its_columns(tmp_path):
    table = run(tmp_path, [0, 0, 0]).hot_spots_frame()
    assert (len(table), table["life"].dtype) == (0, float)


def test_without_pandas_the_cure_is_named(tmp_path, monkeypatch):
    result = run(tmp_path, [0, 0, 0])
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.fields_frame()
