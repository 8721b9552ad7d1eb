"""The published creep and dwell tests that come with fepost. data/README.md credits them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from fepost.fitting.coupons import read_coupons
from fepost.fitting.creep_tests import read_creep_tests
from fepost.material import Material, builtin_names, load_material
from fepost.validation.comparison import Comparison
from fepost.validation.creep_curves import compare_forms
from fepost.validation.dwell import compare_dwell

DATA = Path(__file__).with_name("data")

_COMPILED = "Tests compiled by Conduit et al. (2017), doi:10.1016/j.matdes.2017.06.007, taken second-hand."
# By alloy: its table, and what to say of it.
_RUPTURE = {
    "IN718": (
        "in718_rupture.csv",
        "Tests from NASA report 19960008692, table A.5, taken second-hand. They are of one heat: the curve through "
        "them, which GH4169 has, gives over twice the life in 21 of 52 tests of other heats.",
    ),
    "IN738LC": ("blade_rupture.csv", _COMPILED),
    "IN713C": ("blade_rupture.csv", f"{_COMPILED} 40 of them repeat two conditions, which flatters every form."),
    "Mar-M247": (
        "blade_rupture.csv",
        f"{_COMPILED} They pool four variants, and have too few conditions for `fepost fit` to allow manson-haferd.",
    ),
    "P92": (
        "p92_rupture.csv",
        "Tests from Hoey (2016), University of Nottingham thesis, table 5.3, taken second-hand.",
    ),
    "CMSX-6": ("cmsx6_rupture.csv", "Tests by BAM, Berlin, doi:10.5281/zenodo.11668375. Each has two repeats."),
}


def rupture(models: Sequence[str]) -> Iterator[Comparison]:
    for name, (file, remark) in _RUPTURE.items():
        material = load_material(name) if name in builtin_names() else Material(name, {})
        tests = read_creep_tests(DATA / file).of_material(name)
        comparison = compare_forms(f"rupture-{name.lower()}", f"{name}, creep rupture", tests, material)
        yield replace(comparison, remarks=[remark, *comparison.remarks])


def dwell(models: Sequence[str]) -> Iterator[Comparison]:
    tests, material = read_coupons(DATA / "p92_dwell.csv"), load_material(DATA / "p92.toml")
    title = "P92 steel at 600 and 650 °C, with a hold in each cycle"
    comparison = compare_dwell("p92-dwell", title, tests.take(tests.has_hold), material, "manson-coffin", [(0.3, 0.3)])
    remarks = [
        "Tests by Wang et al., doi:10.3390/met9020183, and Zhang et al., doi:10.3390/met10030307, taken second-hand.",
        "These are predictions: the fatigue constants are of tests with no hold, and those of creep of another heat.",
        "A compressive hold counts fully in a time fraction, and not at all in ductility.",
    ]
    yield replace(comparison, remarks=[*remarks, *comparison.remarks])
