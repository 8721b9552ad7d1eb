"""What a reviewer signs for."""

import datetime

import numpy as np
import pytest
from report_parts import HOSTILE, Page, run_block

import fepost
from fepost.reliability.running import run_reliability
from fepost.report.alike import followers
from fepost.viewing.layers import layers_of
from support.jobs import STEEL, job_for, strain_life, uniaxial, write_h5


def first_page(result):
    html = (result.folder / "report.html").read_text(encoding="utf-8")
    return Page(html[html.index('id="first-page"') : html.index('id="cautions"')])


def test_it_names_the_part_and_holds_the_verdict_the_spots_and_the_duty(tmp_path):
    blocks = [{"name": "climb", "states": [0, 1], "count": 1306}]
    path = write_h5(tmp_path / "a.h5", uniaxial([[700.0, 900.0]]))
    job = job_for(path, blocks, part=HOSTILE, revision=3, author="A. Eng")
    began = datetime.date.today()
    page = first_page(fepost.run(job, tmp_path / "out"))
    given = {label: page.texts[page.texts.index(label) + 1] for label in ("Part", "Revision", "Author", "Date")}
    assert began <= datetime.date.fromisoformat(given.pop("Date")) <= datetime.date.today()
    assert given == {"Part": HOSTILE, "Revision": "3", "Author": "A. Eng"} and page.count("script") == 0
    life = strain_life(450 / STEEL["youngs_modulus"]) / 1306
    assert f"1 2 1, 0, 0 {life:.4g} climb" in page.text and "climb states 0 → 1 1,306 100.0%" in page.text
    assert "Assumed, and not checked" in page.texts and "Signature" in page.texts


def test_a_revision_that_would_lose_a_digit_is_refused():
    with pytest.raises(fepost.InputError, match=r"revision.*in quotes"):
        fepost.run(job_for("a.h5", revision=1.10))


@pytest.mark.parametrize(
    "accept, heading", [([], "The true life may be much shorter"), (["invalid_input"], "Doubts that the job accepts")]
)
def test_doubts_stand_on_it(tmp_path, accept, heading):
    path = write_h5(tmp_path / "a.h5", uniaxial([[np.nan, 500.0]]))
    texts = first_page(fepost.run(job_for(path, analysis={"accept": accept}), tmp_path / "out")).texts
    assert texts[texts.index(heading) + 2] == "invalid_input"


def test_of_many_blocks_it_keeps_the_most_damaging_and_the_rest_follow(tmp_path):
    blocks = [{"name": f"b{count}", "states": [0, 1], "count": count} for count in range(1, 13)]
    result = run_block(tmp_path, blocks=blocks)
    names = {block["name"] for block in blocks}
    assert [text for text in first_page(result).texts if text in names][-8:] == [f"b{k}" for k in range(5, 13)]
    assert "b1" not in first_page(result).texts and "b1 states 0 → 1 1" in Page.of(result).text


def test_a_reliability_report_leads_with_the_life_at_its_survival_rate(tmp_path):
    scatter = {"life": {"distribution": "lognormal", "sigma": 0.5}}
    path = write_h5(tmp_path / "a.h5", uniaxial([[1200.0]]))
    job = job_for(path, reliability={"samples": 2000, "survival": 0.9, "scatter": scatter})
    headline = next(text for text in first_page(run_reliability(job, tmp_path / "out")).texts if "passes" in text)
    label, _, life = headline.removesuffix(" passes").partition(": ")
    assert label == "Life at 90 % survival"
    expected = strain_life(600 / STEEL["youngs_modulus"]) * np.exp(-1.28155 * 0.5)
    assert float(life.replace(",", "")) == pytest.approx(expected, rel=0.05)


def test_models_share_a_scale_and_those_that_agree_are_shown_once(tmp_path):
    path = write_h5(tmp_path / "a.h5", uniaxial([[1100.0, 1000.0, 900.0]]))
    models = ["manson-coffin", "swt", "mecp"]  # in uniaxial tension, the last two are one formula
    material = {"name": "GH4169", "temperature": 650}
    result = fepost.run(job_for(path, material=material, analysis={"models": models}), tmp_path / "out")
    [(follower, leader)] = followers(result).items()
    assert {follower, leader} == {"swt", "mecp"}
    texts = Page.of(result).texts
    assert {f"Hot spots by {model}" for model in models} - set(texts) == {f"Hot spots by {follower}"}
    assert any(text.startswith(f"{follower} is not shown apart") for text in texts)
    colours = [layers_of(result, model)["life"].scale.positions(np.array([3e4, 1e5])) for model in models]
    assert np.array_equal(colours[0], colours[1]) and np.array_equal(colours[0], colours[2])
