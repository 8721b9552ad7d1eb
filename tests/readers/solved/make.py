"""Solve the small CalculiX models whose results the tests read: `python make.py`, with ccx installed.

- sector, ring: one of eight sectors of an annular plate that is clamped at its bore, and the whole plate. Each has a
  spin as state 1, then modes. The ring's first nodes are the sector's, under the same numbers.
- creep, creep_and_yield: a bar of one brick that is loaded, held, loaded further and held again.

The results are compressed, and each deck stays beside them.
"""

import gzip
import itertools
import subprocess
import tempfile
from pathlib import Path

import numpy as np

SECTORS, BORE, RIM, THICKNESS = 8, 20.0, 50.0, 4.0
RADIAL, ROUND = 2, 2  # bricks in a sector
CORNERS = np.array([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2)])
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
BRICK = [*CORNERS, *((CORNERS[a] + CORNERS[b]) // 2 for a, b in EDGES)]
STEEL = "*MATERIAL,NAME=STEEL\n*ELASTIC\n200000,.3\n*DENSITY\n8e-9\n"
SECTION = "*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL\n"


def plate(sectors):
    numbers, elements = {}, []
    for around, out in itertools.product(range(sectors * ROUND), range(RADIAL)):
        places = [(2 * out + i, (2 * around + j) % (2 * ROUND * SECTORS), k) for i, j, k in BRICK]
        elements.append([numbers.setdefault(place, len(numbers) + 1) for place in places])
    deck = "*NODE,NSET=NALL\n"
    for (i, j, k), number in numbers.items():
        radius, angle = BORE + (RIM - BORE) * i / (2 * RADIAL), np.pi * j / (ROUND * SECTORS)
        deck += f"{number},{radius * np.cos(angle):.10f},{radius * np.sin(angle):.10f},{THICKNESS * k / 2}\n"
    deck += "*ELEMENT,TYPE=C3D20R,ELSET=EALL\n"
    for number, nodes in enumerate(elements, start=1):
        deck += f"{number},{','.join(map(str, nodes[:10]))},\n{','.join(map(str, nodes[10:]))}\n"
    sets = {name: [n for (_, j, _), n in numbers.items() if j == at] for name, at in (("LOW", 0), ("HIGH", 2 * ROUND))}
    # Nodes that follow those of the other cut can't be held as well.
    sets["BORE"] = [n for (i, j, _), n in numbers.items() if i == 0 and (j or sectors > 1)]
    for name, nodes in sets.items():
        deck += f"*NSET,NSET={name}\n" + "".join(f"{node}\n" for node in nodes)
    deck += STEEL + SECTION
    if sectors == 1:
        deck += "*SURFACE,NAME=LOW,TYPE=NODE\nLOW\n*SURFACE,NAME=HIGH,TYPE=NODE\nHIGH\n"
        deck += "*TIE,NAME=CUT,CYCLIC SYMMETRY\nLOW,HIGH\n"
        deck += f"*CYCLIC SYMMETRY MODEL,N={SECTORS},NGRAPH=1,TIE=CUT\n0,0,0,0,0,1\n"
    deck += "*BOUNDARY\nBORE,1,3\n*STEP\n*STATIC\n*DLOAD\nEALL,CENTRIF,2e7,0,0,0,0,0,1\n*EL FILE\nS,NOE\n*END STEP\n"
    modes = "2\n*SELECT CYCLIC SYMMETRY MODES,NMIN=0,NMAX=2" if sectors == 1 else "5"
    return f"{deck}*STEP\n*FREQUENCY\n{modes}\n*EL FILE\nS,NOE\n*END STEP\n"


def bar(material):
    """200 MPa is applied and held for 10 units of time. Then 300 is applied, and 400 held for as long."""
    deck = "*NODE,NSET=NALL\n" + "".join(f"{n},{x},{y},{z}\n" for n, (x, y, z) in enumerate(CORNERS / 2, start=1))
    deck += f"*ELEMENT,TYPE=C3D8,ELSET=EALL\n1,1,2,3,4,5,6,7,8\n{STEEL}{material}*CREEP\n1e-11,3,0\n{SECTION}"
    deck += "*NSET,NSET=END\n1,4,5,8\n*BOUNDARY\nEND,1,1\n1,2,3\n4,3,3\n"
    for stress, held in ((200, 200), (300, 400)):
        deck += f"*STEP\n*STATIC\n*DLOAD\n1,P4,{-stress}\n*EL FILE\nS,ME,PEEQ,NOE\n*END STEP\n"
        deck += f"*STEP\n*VISCO,CETOL=1,DIRECT\n5,10\n*DLOAD\n1,P4,{-held}\n*END STEP\n"
    return deck


DECKS = {
    "sector": plate(1),
    "ring": plate(SECTORS),
    "creep": bar(""),
    "creep_and_yield": bar("*PLASTIC\n100,0\n1100,0.1\n"),
}

if __name__ == "__main__":
    for name, deck in DECKS.items():
        with tempfile.TemporaryDirectory() as folder:
            for place in (Path(folder), Path(__file__).parent):
                (place / f"{name}.inp").write_text(deck)
            subprocess.run(["ccx", name], cwd=folder, check=True, capture_output=True)
            results = (Path(folder) / f"{name}.frd").read_bytes()
        Path(__file__).with_name(f"{name}.frd.gz").write_bytes(gzip.compress(results, mtime=0))
