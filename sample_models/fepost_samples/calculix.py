"""Writing a CalculiX deck, solving it and packing the results. Units are mm, N, tonne, s and °C."""

import gzip
import os
import subprocess
import tempfile
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fepost_samples.meshing import Array, Mesh

VALUES_PER_LINE = 16

# Who ran it, where and when; and the materials, of which CalculiX lists one for every spring.
DROPPED_HEADERS = tuple(b"    1U" + name for name in (b"USER", b"DATE", b"TIME", b"HOST", b"DIR", b"DBN", b"MAT"))


def card(keyword: str, *rows: Iterable[Any]) -> str:
    """A keyword and its data lines. CalculiX reads 20 characters of a number, and tells reals by their point."""
    lines = [f"*{keyword}"]
    for row in rows:
        values = [f"{value:.10e}" if isinstance(value, float) else str(value) for value in row]
        starts = range(0, len(values), VALUES_PER_LINE)
        lines.append(",\n".join(", ".join(values[start : start + VALUES_PER_LINE]) for start in starts))
    return "\n".join([*lines, ""])


def mesh_cards(title: str, mesh: Mesh) -> str:
    """The nodes as the set NODES and the elements as the set PART."""
    return (
        card("HEADING", [title])
        + card("NODE, NSET=NODES", *([node, *point] for node, point in enumerate(mesh.points, 1)))
        + card(
            f"ELEMENT, TYPE={mesh.element_type}, ELSET=PART",
            *([element, *nodes] for element, nodes in enumerate(mesh.elements + 1, 1)),
        )
    )


def node_set(name: str, nodes: Array) -> str:
    return card(f"NSET, NSET={name}", *([node + 1] for node in nodes))


def rotation(rpm: float) -> str:
    """Centrifugal load about the x axis."""
    return card("DLOAD", ["PART", "CENTRIF", (rpm * np.pi / 30) ** 2, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0])


def pressure(faces: Iterable[tuple[int, int]], values: Iterable[float]) -> str:
    return card(
        "DLOAD", *([element + 1, f"P{face}", value] for (element, face), value in zip(faces, values, strict=True))
    )


def solve(deck: str) -> bytes:
    """Run ccx in a scratch folder and return its .frd file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.inp").write_text(deck)
        run = subprocess.run(
            ["ccx", "model"], cwd=folder, env=os.environ | {"OMP_NUM_THREADS": "1"}, capture_output=True, text=True
        )
        if run.returncode or "*ERROR" in run.stdout:  # ccx can exit with 0 after an error
            raise RuntimeError(f"CalculiX failed:\n{run.stdout[-2000:]}{run.stderr}")
        return Path(folder, "model.frd").read_bytes()


def outline(deck: str, path: Path) -> None:
    """The deck's steps without their loads. Beside the results, they show that each state is a whole stress."""
    cards = [line for line in deck.splitlines() if line.startswith(("*STEP", "*STATIC", "*END STEP"))]
    path.write_text("\n".join(["** The steps of the deck that make.py writes, without their loads.", *cards, ""]))


def _wanted_lines(frd: bytes, blocks: Collection[str]) -> Iterator[bytes]:
    block: list[bytes] = []
    for line in frd.splitlines(keepends=True):
        if block or line.startswith(b"    1PSTEP"):
            block.append(line)
            if line.startswith(b" -3"):
                name = next(entry for entry in block if entry.startswith(b" -4")).split()[1]
                if name.decode() in blocks:
                    yield from block
                block = []
        elif not line.startswith(DROPPED_HEADERS):
            yield line


def pack(frd: bytes, blocks: Collection[str], path: Path) -> None:
    """Keep the mesh and the named result blocks. With no dates inside, the same results give the same bytes."""
    with path.open("wb") as file, gzip.GzipFile(filename="", mode="wb", fileobj=file, mtime=0) as packed:
        packed.write(b"".join(_wanted_lines(frd, blocks)))
    print(f"{path.name}: {path.stat().st_size / 1e6:.2f} MB")
