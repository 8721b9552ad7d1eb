"""Values stated with their unit, and results shown in inches, ksi and °F."""

import csv
import re

import numpy as np
import pytest
from report_parts import Page

import fepost
from fepost.common.display import display_in
from fepost.common.units import in_own_unit
from fepost.comparing.tables import difference_table
from fepost.explaining import section_of, trace_node
from fepost.job import load_job
from fepost.preparation.study import prepare
from fepost.viewing.layers import layers_of
from support.jobs import STEEL, command, job_for, strain_life, uniaxial, write_h5, write_job

KSI = 6.894757293168361  # MPa, from the definitions of the pound and the inch


@pytest.mark.parametrize(
    "text, own, value",
    [
        *((text, "°C", 650) for text in ("1202 F", "1202°F", "1,202 deg F", "923.15 K", "650 ℃", "1661.67 R")),
        ("−40 °F", "°C", -40),
        *((text, "MPa", 150 * KSI) for text in ("150 ksi", "150KSI", "150,000 psi", "1.5e5 psi", "0.15 Msi")),
        *((text, "mm", 12.7) for text in ("0.5 in", '.5"', "500 mils")),
    ],
)
def test_a_value_with_its_unit(text, own, value):
    assert in_own_unit(text, own) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    "key, text, said",
    [
        ("temperature", "1200", "with its unit"),
        ("temperature", "150 ksi", "is a stress, and a temperature is needed"),
        ("yield_strength", "1,100 MPa", "two ways"),
        ("yield_strength", "150 kis", "no known unit"),
        ("poisson_ratio", "0.3 ksi", "must be a number"),
    ],
)
def test_an_unclear_value_is_refused_by_name(tmp_path, key, text, said):
    with pytest.raises(fepost.InputError, match=f"{key}.*{said}"):
        fepost.run(job_for(write_h5(tmp_path / "a.h5", uniaxial([[900.0]])), material=STEEL | {key: text}))


def test_constants_and_regions_in_us_units_give_the_closed_form(tmp_path):
    stated = {name: f"{STEEL[name] / KSI!r} ksi" for name in ("youngs_modulus", "fatigue_strength_coefficient")}
    points = np.array([[0, 0, 0], [25.4, 0, 0]])
    path = write_h5(tmp_path / "a.h5", uniaxial([[900.0, 1000.0]]), points)
    exclude = [{"centre": ["1 in", 0, 0], "radius": "0.5 in"}]
    life = fepost.run(job_for(path, material=STEEL | stated, analysis={"exclude": exclude})).field("life")
    assert life[0] == pytest.approx(strain_life(450 / STEEL["youngs_modulus"]), rel=1e-8) and np.isnan(life[1])


@pytest.mark.parametrize(
    "message, shown",
    [
        ("from 20 to 650 °C", "from 68 to 1,202 °F"),
        ("hotter by 50 °C; 10 °C above it", "hotter by 90 °F; 18 °F above it"),
        ("at node 12, 689.476 MPa", "at node 12, 100 ksi"),
        ("a radius of 2.54 mm about (25.4, 0, -50.8) mm", "a radius of 0.1 in about (1, 0, -2) in"),
        ("'soak 650 °C' at 650 °C", "'soak 650 °C' at 1,202 °F"),
    ],
)
def test_figures_in_warnings_are_converted_and_names_are_not(message, shown):
    assert display_in("in-ksi").reworded(message, ["soak 650 °C"]) == shown


def test_what_is_shown_changes_and_what_is_stored_does_not(tmp_path, capsys):
    points = np.array([[0, 0, 0], [25.4, 50.8, 0]])
    path = write_h5(tmp_path / "a.h5", uniaxial([[100 * KSI, 130 * KSI]]), points)
    job = job_for(path, material={"name": "GH4169", "temperature": "1202 F"}, analysis={"models": ["swt"]})
    metric = fepost.run(job | {"material": {"name": "GH4169", "temperature": 650}})
    job["output"]["units"] = "in-ksi"
    assert command("run", write_job(tmp_path / "a.toml", job), "--out", tmp_path / "out") == 0
    assert re.search(r"position, in.*\s1, 2, 0\s", capsys.readouterr().out, re.DOTALL)

    result = fepost.load_result(tmp_path / "out")
    assert result.hot_spots == metric.hot_spots
    assert all(np.array_equal(result.fields[name], values, equal_nan=True) for name, values in metric.fields.items())
    row = next(csv.DictReader((result.folder / "hotspots.csv").read_text("utf-8-sig").splitlines()))
    assert (float(row["y"]), float(row["y (in)"])) == (50.8, 2)

    page = Page.of(result)
    assert "node 2, at (1, 2, 0) in" in page.texts and f"youngs_modulus (E) 1202 {182000 / KSI:.6g} ksi" in page.text
    assert not re.search(r"\d\)? (mm|MPa|°C)", page.text)
    stress = layers_of(result, "swt")["peak_stress"]
    assert stress.unit == "ksi" and stress.values == pytest.approx([100, 130])
    as_read = section_of(trace_node(prepare(load_job(job)), result, 1, "swt"), result, drawn=False).tables[0]
    assert "ksi" in as_read.title and as_read.rows[1][2] == "130.000"


def test_a_comparison_shows_what_differs_in_us_units_and_stores_it_in_mpa(tmp_path):
    path, results = write_h5(tmp_path / "a.h5", uniaxial([[900.0]])), []
    for ksi, heat in ((170, 20), (180, 100)):
        constants = STEEL | {"fatigue_strength_coefficient": ksi * KSI}
        lines = "".join(f"{name} = {value!r}\n" for name, value in constants.items() if name != "name")
        (tmp_path / "steel.toml").write_text(lines)
        material = {"file": str(tmp_path / "steel.toml"), "temperature": heat}
        results.append(fepost.run(job_for(path, material=material, output={"units": "in-ksi"})))
    comparison = fepost.compare(*results)
    files, *settings = difference_table(comparison).rows
    assert files[0] == "material files"
    assert settings == [
        ["material.temperature", "68 °F", "212 °F"],
        ["fatigue_strength_coefficient", "170 ksi", "180 ksi"],
    ]
    assert [float(each.a) for each in comparison.differences[1:]] == pytest.approx([20, 170 * KSI])


def test_a_materials_own_caution_stays_as_written(tmp_path, capsys):
    caution = "Tested at 650 °C ± 10 °C; valid for 400-900 MPa."
    rows = "".join(f"{key} = {value}\n" for key, value in STEEL.items() if key != "name")
    text = f'fepost_material = 1\nname = "steel"\n[[rows]]\ntemperature = 650\ncaution = "{caution}"\n{rows}'
    (tmp_path / "m.toml").write_text(text, encoding="utf-8")
    job = job_for(write_h5(tmp_path / "a.h5", uniaxial([[900.0]])), output={"pictures": False, "units": "in-ksi"})
    job["material"] = {"file": "m.toml", "temperature": 1200}
    assert command("run", write_job(tmp_path / "a.toml", job)) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert caution in said and "The part is at 2,192 °F, and the table ends at 1,202 °F." in said
