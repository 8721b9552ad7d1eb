"""ANSYS is not at hand, so this prints what the macro asks for in the layout of real listings, and reads that."""

import re
from importlib.resources import files

import numpy as np
import pytest

from fepost.reading import read

MACRO = (files("fepost_plugins") / "exporters" / "fepost_export.mac").read_text("ascii")
MESH = (
    "ET,1,285\nNBLOCK,6,SOLID,4,4\n(1i2,3e4.1)\n 1\n 2 1.0\n 3 0.0 1.0\n 4 0.0 0.0 1.0\n-1\n"
    "EBLOCK,19,SOLID,1,1\n(19i2)\n 1 1 1 1 0 0 0 0 4 0 1 1 2 3 4\n-1\n"
)


def listing(item, step, values):
    digits, width, decimals = re.search(r"^/FORMAT,(\d+),E,(\d+),(\d+)", MACRO, re.MULTILINE).groups()
    columns = ["BFETEMP"] if item == "BFE" else [item + way for way in ("X", "Y", "Z", "XY", "YZ", "XZ")]

    def row(first, numbers):
        return f"{first:>{digits}}" + "".join(f"{number:{width}.{decimals}E}" for number in numbers)

    lines = [f" PRINT {item} NODAL SOLUTION PER NODE", "  ***** POST1 NODAL LISTING *****"]
    lines += [f"  LOAD STEP=     {step}  SUBSTEP=     1", f"   TIME=    {step}.0000      LOAD CASE=   0"]
    lines += ["  THE FOLLOWING X,Y,Z VALUES ARE IN GLOBAL COORDINATES", "    NODE    " + "    ".join(columns)]
    lines += [row(node, numbers) for node, numbers in enumerate(values, start=1)]
    for name, extreme in (("MINIMUM", values.min(axis=0)), ("MAXIMUM", values.max(axis=0))):
        lines += [f" {name} VALUES", " NODE" + "     1" * len(columns), row("VALUE", extreme)]
    return "\n".join(lines) + "\n\n"


@pytest.mark.parametrize("plastic", [True, False])
def test_what_the_macro_lists_is_read(tmp_path, plastic):
    rng = np.random.default_rng(3)
    solved = {item: rng.normal(0, 1e-3, (2, 4, 6)) for item in ("S", "EPTO", "EPPL")[: 2 + plastic]}
    solved["BFE"] = rng.uniform(20, 600, (2, 4, 1))
    items = re.findall(r"^ *PRNSOL,(\w+)", MACRO, re.MULTILINE)
    text = "".join(listing(item, n + 1, solved[item][n]) for n in range(2) for item in items if item in solved)
    (tmp_path / "fepost_results.lis").write_text(text)
    (tmp_path / "fepost_mesh.cdb").write_text(MESH)
    solution = read(tmp_path / "fepost_results.lis", mesh=tmp_path / "fepost_mesh.cdb")
    np.testing.assert_allclose(solution.stress, solved["S"], rtol=1e-7)
    np.testing.assert_allclose(solution.strain, solved["EPTO"] * [1, 1, 1, 0.5, 0.5, 0.5], rtol=1e-7)
    np.testing.assert_allclose(solution.temperature, solved["BFE"][..., 0], rtol=1e-7)
    assert solution.mesh.cells["tetra"].tolist() == [[0, 1, 2, 3]]


def test_the_macro_prints_in_every_pass_and_lists_both_faces_of_shells():
    commands = [line.split("!")[0].strip() for line in MACRO.splitlines()]
    assert commands[commands.index("*DO,AR21,1,AR20") + 1] == "/GOPR"
    assert commands[commands.index("SHELL,BOT") + 1] == "/OUTPUT,fepost_bottom,lis"
