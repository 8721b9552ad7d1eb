import json
import subprocess
import sys

import numpy as np
import pytest
from report_parts import HOSTILE, Page, run_block

import fepost
from fepost.common.progress import SILENT
from fepost.common.sections import Figure, Section, Table
from fepost.job import load_job
from fepost.preparation.study import prepare
from fepost.reading.checksums import checksum
from fepost.running import present
from support.jobs import STEEL, job_for, strain_life, uniaxial, warnings_of, write_h5


def test_the_verdict_comes_first_and_holds_the_closed_form(tmp_path):
    blocks = [{"name": "climb", "states": [0, 1], "count": 10}]
    path = write_h5(tmp_path / "part.h5", uniaxial([[700.0, 900.0]]))
    job = job_for(path, analysis={"required_hours": 1e9}, duty={"hours": 2.0, "blocks": blocks})
    page = Page.of(fepost.run(job, tmp_path / "out"))
    hours = strain_life(450 / STEEL["youngs_modulus"]) / 10 * 2
    verdict = page.text[: page.text.index("Contours")]
    for fact in (f"Shortest life: {hours:,.0f} h", "node 2", "manson-coffin", "climb (100%", "NOT met"):
        assert fact in verdict
    assert checksum(path) in page.texts and "207000" in page.texts and "duty.blocks[1].count" in page.texts
    assert "pictures = false" in page.text and page.count("img") == 0


def test_the_warnings_at_the_worst_node_stand_in_the_verdict(tmp_path):
    page = Page.of(run_block(tmp_path, material=STEEL | {"yield_strength": 880.0}))
    at_the_node = page.text[page.text.index("Warnings at this node") : page.text.index("Warnings about the run")]
    assert "exceeds yield" in at_the_node


def test_derived_constants_show_their_formula_and_models_are_compared(tmp_path):
    job = {"material": {"name": "GH4169", "temperature": 650}, "analysis": {"models": ["swt", "fatemi-socie"]}}
    points = np.eye(3)
    page = Page.of(
        fepost.run(job_for(write_h5(tmp_path / "a.h5", uniaxial([[1200.0, 1100, 1]]), points), **job), tmp_path)
    )
    assert "derived: σf'/√3" in page.texts and f"{1476 / 3**0.5:.6g}" in page.texts
    assert "Life at the same nodes, passes" in page.texts


def test_a_part_without_damage_says_so(tmp_path):
    result = fepost.run(job_for(write_h5(tmp_path / "part.h5", uniaxial([[1.0, np.nan]]))), tmp_path / "out")
    assert "No evaluated node takes damage" in Page.of(result).texts
    assert "report" not in warnings_of(result)


def test_results_without_positions_get_a_report_but_no_contours(tmp_path):
    (tmp_path / "s.csv").write_text("node,sxx,syy,szz,sxy,syz,sxz\n1,900,0,0,0,0,0\n")
    result = fepost.run(job_for(tmp_path / "s.csv", source={"units": "mm-MPa"}, output={}), tmp_path / "out")
    assert "give no positions" in Page.of(result).text and not list(result.folder.glob("*.png"))
    assert "not affected" not in warnings_of(result)
    with pytest.raises(fepost.InputError, match="no positions"):
        result.plot()


def test_names_stay_text(tmp_path):
    path = write_h5(tmp_path / "=叶片 & $x$.h5", uniaxial([[900.0]]))
    constants = "".join(f"{name} = {value}\n" for name, value in STEEL.items())
    (tmp_path / "alloy.toml").write_text(f"name = {json.dumps(HOSTILE + ' alloy')}\n{constants}")
    blocks = [{"name": HOSTILE + " block", "states": [0, 1], "count": 1}]
    job = job_for(path, blocks, material={"file": str(tmp_path / "alloy.toml")}, title=HOSTILE)
    result = fepost.run(job, tmp_path / "out")
    extra = Section(
        HOSTILE + " 1",
        [HOSTILE + " 2"],
        [Table(HOSTILE + " 3", [HOSTILE + " 4"], [[HOSTILE + " 5"]])],
        [Figure("f", HOSTILE + " 6", b"")],
    )
    present(prepare(load_job(job)), result, result.folder, SILENT, [extra])
    page, notebook = Page.of(result), Page(result._repr_html_())
    assert page.count("script") == notebook.count("script") == 0
    assert {HOSTILE, str(path), *(f"{HOSTILE} {end}" for end in ["block", *"123456"])} <= set(page.texts)
    assert f"Constants of {HOSTILE} alloy" in page.text
    assert {HOSTILE, HOSTILE + " block"} <= set(notebook.texts) and "Shortest life" in notebook.text


def test_the_page_holds_everything_in_order_and_links_to_nothing_outside(drawn):
    page = Page.of(drawn)
    body = page.texts[page.texts.index("Inputs and assumptions") + 1 :]  # after the list of contents
    order = ["Contours", "3D view", "Hot spots", "The model", "Damage by block", "Vibration", "Inputs and assumptions"]
    assert [text for text in body if text in order] == order
    assert any(text.startswith(f"Node {drawn.worst.node_id}") for text in body[body.index("Vibration") :])
    links = [attributes[key] for _, attributes in page.tags for key in ("src", "href") if key in attributes]
    assert page.count("img") > 4 and all(link.startswith(("data:", "#")) for link in links)


@pytest.mark.parametrize("part, said", [("render_page", "No report"), ("sections_for_report", "explains no hot spot")])
def test_a_fault_in_the_report_is_told_and_keeps_the_numbers(tmp_path, monkeypatch, part, said):
    monkeypatch.setattr(f"fepost.report.presenting.{part}", lambda *_: 1 / 0)
    result = run_block(tmp_path)
    stored = fepost.load_result(result.folder)
    assert said in warnings_of(stored) and "ZeroDivisionError" in warnings_of(stored)
    assert stored.worst == result.worst
    assert (result.folder / "report.html").exists() == (part != "render_page")


def test_a_run_without_pictures_removes_those_of_the_run_before(tmp_path):
    path = write_h5(tmp_path / "part.h5", uniaxial([[900.0, 800.0]]))
    for pictures in (True, False):
        fepost.run(job_for(path, output={"pictures": pictures}), tmp_path / "out")
        assert bool(list((tmp_path / "out").glob("*.png"))) == pictures


def test_the_page_alone_needs_no_drawing_library():
    check = "import sys, fepost.report.page; print({'matplotlib', 'pyvista', 'vtkmodules'} & {*sys.modules})"
    assert subprocess.run([sys.executable, "-c", check], capture_output=True, text=True).stdout == "set()\n"
