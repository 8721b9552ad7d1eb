"""The published tests that come with fepost, and what each set can and can't show. data/README.md credits them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fepost import registry
from fepost.fitting.coupons import Coupons, read_coupons
from fepost.formats.text.table import Table, read_table
from fepost.material import load_material
from fepost.solution import Array
from fepost.validation import single_rules
from fepost.validation.comparison import Comparison, Prediction
from fepost.validation.life_models import compare_life_models
from fepost.validation.published_creep import DATA, dwell, rupture

_THESIS = "a UESTC doctoral dissertation on fatigue life and reliability of aero-engine turbine blades"
_LI = "Li, Liu, He and Yin (2022), doi:10.13675/j.cnki.tjjs.201005"
_ZHENG = "Zheng et al. (2025), doi:10.12677/dsc.2025.141006"


def _annotated(comparison: Comparison, fitted: Callable[[str], Array | bool], *remarks: str) -> Comparison:
    predictions = [
        replace(prediction, fitted=np.broadcast_to(fitted(prediction.method), comparison.tested.shape))
        for prediction in comparison.predictions
    ]
    return replace(comparison, predictions=predictions, remarks=[*remarks, *comparison.remarks])


def _tension_torsion(tests: Coupons, temperature: float, table: str, models: Sequence[str]) -> Comparison:
    [name] = tests.materials()
    key, title = f"{name.lower()}-{temperature}", f"{name} at {temperature} °C, tension and torsion"
    remarks = [f"Tests from {_THESIS}, table {table}. mecp was developed on them."]
    pure = ~(tests.has_axial_load & tests.has_shear_load)
    if pure.any():
        remarks.append("The pure axial and torsion tests are the likely source of the constants, and count as fitted.")
    material = load_material(name)
    if key == "gh4169-20":
        remarks.append("The torsion test at 0.342 % must be a misprint: G·γa is under half its stress. It is counted.")
        remarks.append("Poisson's ratio is the 0.48 printed with these tests, and not the built-in 0.3.")
        material = load_material({"name": name, "poisson_ratio": 0.48})
    return _annotated(compare_life_models(key, title, tests, material, models), lambda _: pure, *remarks)


def tension_torsion(models: Sequence[str]) -> Iterator[Comparison]:
    every = read_coupons(DATA / "tension_torsion.csv")
    for name, temperature, table in (("GH4169", 20, "3-2"), ("TC4", 20, "3-3"), ("GH4169", 650, "3-5")):
        yield _tension_torsion(every.of_material(name).at(temperature), temperature, table, models)


def _gh4133(tests: Coupons, temperature: float | None, models: Sequence[str]) -> Comparison:
    key, title = f"gh4133-{temperature:g}", f"GH4133 at {temperature:g} °C, axial"
    reversed_fully = tests.strain_ratio == -1
    remarks = [
        f"Tests from {_THESIS}, tables 2-4 to 2-6.",
        "The curve of equivalent-strain was fitted to all these tests, and the others to the fully reversed ones.",
    ]
    if not reversed_fully.all():
        remarks.append("Only the peak stress is printed. Under a mean strain, the amplitude is the cyclic curve's.")
    comparison = compare_life_models(key, title, tests, load_material("GH4133"), models)
    return _annotated(comparison, lambda model: reversed_fully | (model == "equivalent-strain"), *remarks)


def uniaxial(models: Sequence[str]) -> Iterator[Comparison]:
    for temperature, tests in read_coupons(DATA / "gh4133_uniaxial.csv").by_temperature().items():
        yield _gh4133(tests, temperature, models)
    tests = read_coupons(DATA / "1cr11ni2w2mov_200c.csv").at(200)
    key, title = "1cr11ni2w2mov-200", "1Cr11Ni2W2MoV at 200 °C, axial"
    yield _annotated(
        compare_life_models(key, title, tests, load_material("1Cr11Ni2W2MoV"), models),
        lambda _: True,
        f"Tests from {_ZHENG}, table 1.",
        "The constants were fitted to these tests, so this shows how well each curve can fit, not predict.",
    )


def _compared(key: str, title: str, table: Table, tested: str, predictions: list[Prediction]) -> Comparison:
    kind, count = np.array(table.texts("material")), len(table)
    return Comparison(key, title, np.arange(count), kind, table.numbers(tested), np.zeros(count, bool), predictions)


def two_level(models: Sequence[str]) -> Iterator[Comparison]:
    table = read_table(DATA / "two_level.csv")
    tuned = np.array(table.texts("material")) == "30NiCrMoV12"
    predictions = [
        Prediction(name, single_rules.cycles_left(rule(), table), tuned & (name == "memory"))
        for name, rule in registry.load_all("accumulation").items()
    ]
    remarks = [
        f"Tests from {_THESIS}, tables 4-1 to 4-4.",
        "The life at each single level is the tested one, so only the rule of accumulation is on trial.",
        "The exponent of the memory rule was fitted to the 18 tests of 30NiCrMoV12.",
    ]
    comparison = _compared("two-level", "Two load levels, one after the other", table, "tested_cycles_2", predictions)
    yield replace(comparison, remarks=remarks, counted="cycles at the second level")


def combined_cycle(models: Sequence[str]) -> Iterator[Comparison]:
    table = read_table(DATA / "combined_cycle.csv")
    predictions = [
        Prediction(name, single_rules.combined_life(coupling(), table), np.full(len(table), name == "li"))
        for name, coupling in registry.load_all("coupling").items()
    ]
    remarks = [
        f"Tests by Zhao, Chen and Wu (TC11) and by Dungey and Bowen (Ti-6Al-4V), from {_LI}, tables 1 and 2.",
        "This tests arithmetic, not prediction: the paper prints no lives for the low and high cycles alone, so they "
        "are worked back from its own predictions.",
        "The constants of li come from these same tests.",
    ]
    comparison = _compared("combined-cycle", "Vibration on top of a low cycle", table, "tested_cycles", predictions)
    yield replace(comparison, remarks=remarks)


def notched(models: Sequence[str]) -> Iterator[Comparison]:
    table = read_table(DATA / "notched.csv")
    refitted = np.array(table.texts("material")) == "GH698"
    predictions = [
        Prediction("tensile-energy", single_rules.life_at_energy(table), refitted),
        Prediction("morrow", single_rules.life_at_root(table), np.zeros(len(table), bool)),
    ]
    remarks = [
        f"Tests from {_ZHENG}, tables 2 to 4, 6 and 7. Some lives are means of several specimens.",
        "The averaged energy and the strain at the notch root are the paper's. So this tests the life curves and the "
        "idea of averaging, but not fepost's average over a mesh.",
        "The curve of GH698 is misprinted, and was refitted to the paper's predictions: those three test arithmetic.",
    ]
    yield replace(_compared("notched", "Notched specimens and discs", table, "cycles", predictions), remarks=remarks)


SETS: dict[str, Callable[[Sequence[str]], Iterator[Comparison]]] = {
    "tension-torsion": tension_torsion,
    "uniaxial": uniaxial,
    "two-level": two_level,
    "combined-cycle": combined_cycle,
    "notched": notched,
    "rupture": rupture,
    "dwell": dwell,
}
"""Each takes the names of the life models to try, where it has a choice of them; none stands for all."""
