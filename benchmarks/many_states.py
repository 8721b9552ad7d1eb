"""Files of many states: the memory of converting them, and the time of a run that uses two."""

import contextlib
import gzip
import shutil
import tempfile
from functools import partial
from pathlib import Path
from types import SimpleNamespace as Member

import meshio
import numpy as np

import fepost
from benchmarks.timing import Figures, best_time, run_python
from fepost_plugins.exporters import odb_to_fepost
from tests.support.ansys_rst_writer import Element, ResultSet, write_rst
from tests.support.frd_writer import block_header, brick_mesh, rows

SIDE = 25
INDEX = np.arange(SIDE**3).reshape(SIDE, SIDE, SIDE)
POINTS = np.indices(INDEX.shape).reshape(3, -1).T.astype(float)
CORNERS = [(i, j, k) for k in (0, 1) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
BRICKS = np.stack([INDEX[i:, j:, k:][: SIDE - 1, : SIDE - 1, : SIDE - 1].ravel() for i, j, k in CORNERS], axis=1)
# Two fields, which the states take in turn.
STRESS = np.random.default_rng(0).normal(0, 150, (2, SIDE**3, 6))

JOB = """
source = {{ path = "{path}", units = "mm-MPa", plasticity = "none" }}
material = {{ name = "GH4169", temperature = 650 }}
analysis = {{ models = ["swt"] }}
output = {{ pictures = false }}
duty.blocks = [{{ states = [{first}, {second}], count = 1 }}]
"""


def rst(folder: Path, states: int) -> str:
    results = [[{"stress": corners} for corners in stress[BRICKS]] for stress in STRESS]
    elements = [Element(185, list(nodes)) for nodes in BRICKS + 1]
    sets = [ResultSet(results[state % 2]) for state in range(states)]
    return write_rst(folder / "file.rst", POINTS, elements, sets, dtype="<f4").name


def frd(folder: Path, states: int, name: str = "job.frd") -> str:
    ids = INDEX.ravel() + 1
    tables = [rows(stress, ids) for stress in STRESS]
    with (partial(gzip.open, compresslevel=1) if name.endswith(".gz") else open)(folder / name, "wt") as file:
        file.write("    1C\n" + brick_mesh(ids, POINTS, BRICKS + 1))
        for state in range(states):
            file.write(block_header("STRESS", state + 1, len(ids), 6) + tables[state % 2])
        file.write(" 9999\n")
    return name


def vtu_series(folder: Path, states: int) -> str:
    for state in range(states):
        if state < 2:
            meshio.write(folder / f"step{state}.vtu", meshio.Mesh(POINTS, {"hexahedron": BRICKS}, {"S": STRESS[state]}))
        else:
            shutil.copy(folder / f"step{state % 2}.vtu", folder / f"step{state}.vtu")
    return "step*.vtu"


def xdmf(folder: Path, states: int) -> str:
    # meshio puts the heavy data in the working folder.
    with contextlib.chdir(folder), meshio.xdmf.TimeSeriesWriter("part.xdmf") as writer:
        writer.write_points_cells(POINTS, {"hexahedron": BRICKS})
        for state in range(states):
            writer.write_data(state, {"S": STRESS[state % 2]})
    return "part.xdmf"


def odb_export(folder: Path, states: int) -> str:
    nodes = [Member(label=label, coordinates=point) for label, point in enumerate(POINTS, 1)]
    elements = [
        Member(label=label, type="C3D8", connectivity=cell) for label, cell in enumerate((BRICKS + 1).tolist(), 1)
    ]
    instance = Member(name="PART-1", nodes=nodes, elements=elements, nodeSets={}, elementSets={})
    places = {"elementLabels": np.repeat(1 + np.arange(len(BRICKS)), 8), "nodeLabels": BRICKS.ravel() + 1}
    labels = [f"S{axes}" for axes in (11, 22, 33, 12, 13, 23)]
    frames = []
    for state in range(states):
        # The script stores equal arrays once, so each frame is scaled.
        data = (STRESS[state % 2][BRICKS.ravel()] * (1 + state / 1e4)).astype(np.float32)
        block = Member(
            instance=instance, position="ELEMENT_NODAL", sectionPoint=None, componentLabels=labels, data=data, **places
        )
        frames.append(Member(description=f"Increment {state}", fieldOutputs={"S": Member(bulkDataBlocks=[block])}))
    assembly = Member(instances={"PART-1": instance}, nodeSets={}, elementSets={})
    odb = Member(rootAssembly=assembly, steps={"Spin": Member(name="Spin", frames=frames)})
    odb_to_fepost.export(odb, str(folder / "job.fepost.npz"))
    return "job.fepost.npz"


FORMATS = {
    ".rst": rst,
    ".frd": frd,
    ".frd.gz": partial(frd, name="job.frd.gz"),
    "a VTU series": vtu_series,
    "XDMF": xdmf,
    "an .odb export": odb_export,
}


def converting(folder: Path, name: str) -> float:
    return run_python("-m", "fepost", "convert", folder / name, folder / "out.h5", "--units", "mm-MPa")[1]


def running(folder: Path, name: str, first: int) -> tuple[float, float]:
    """Seconds: of the command, and of `fepost.run` in an interpreter that has run the job before."""
    job = folder / "job.toml"
    job.write_text(JOB.format(path=name, first=first, second=first + 1))
    warm = best_time(lambda: fepost.run(job))
    command = min(run_python("-m", "fepost", "run", job)[0] for _ in range(2))
    return command, warm


def measure() -> Figures:
    figures: Figures = []
    for label, write in FORMATS.items():
        peaks, times = {}, {}
        for states in (2, 20, 200):
            with tempfile.TemporaryDirectory() as folder_name:
                folder = Path(folder_name)
                name = write(folder, states)
                size = sum(path.stat().st_size for path in folder.glob(name)) / 2**20
                if states != 20:
                    times[states] = running(folder, name, states // 2)
                if states != 2:
                    peaks[states] = converting(folder, name)
        command, warm = np.divide(times[200], times[2]).tolist()
        figures += [
            (f"{label}, 200 states of {SIDE**3:,} nodes: MB on disk", size, ""),
            ("  peak MB of convert", peaks[200], ""),
            ("  over that for 20 states", peaks[200] / peaks[20], "at most 1.3"),
            ("  the command's seconds for a run on 2 of them", times[200][0], ""),
            ("  over that on a file of only those 2", command, "at most 2"),
            ("  the same for fepost.run, run again in one interpreter", warm, ""),
        ]
    return figures
