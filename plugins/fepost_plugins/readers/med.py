"""Code_Aster results in Salome's MED format, versions 3 and 4."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from fepost.errors import InputError, suggest
from fepost.interfaces.reader import Reader
from fepost.solution import COMPONENTS, Array, Mesh, Note, Solution, State
from fepost.toolkit import Block, Settings, from_element_nodes
from fepost_plugins.readers.complex_parts import part_named, unpaired
from fepost_plugins.readers.grid import SHELLS_LEFT_OUT, body_kinds, dimension, is_plane, upright
from fepost_plugins.readers.hdf5_items import array, text, top_level_names
from fepost_plugins.readers.total_strain import with_total_strain

CELLS = {
    "PO1": "vertex",
    "SE2": "line",
    "SE3": "line3",
    "TR3": "triangle",
    "TR6": "triangle6",
    "QU4": "quad",
    "QU8": "quad8",
    "TE4": "tetra",
    "T10": "tetra10",
    "PY5": "pyramid",
    "P13": "pyramid13",
    "PE6": "wedge",
    "P15": "wedge15",
    "HE8": "hexahedron",
    "H20": "hexahedron20",
}
# Code_Aster's names for one result's stress, the best first.
STRESSES = ("SIGM_NOEU", "SIEF_NOEU", "SIGM_ELNO", "SIEF_ELNO")


class Med(Reader):
    """Code_Aster results (.rmed, .med), with stress at nodes or element nodes."""

    class Options(Settings):
        stress_field: str | None = Field(None, description="the stress field, where the file holds several results")
        modes: bool | None = Field(None, description="true if the steps are mode shapes, false if they are times")

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return {"ENS_MAA", "INFOS_GENERALES"} <= top_level_names(path, head)

    def read_mesh(self, paths: Sequence[Path]) -> Solution:
        import h5py

        with h5py.File(paths[0], "r") as file:
            return _upright(Solution.of_mesh(_mesh(file, paths[0])))

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        return _upright(self._as_stored(path))

    def _as_stored(self, path: Path) -> Solution:
        import h5py

        with h5py.File(path, "r") as file:
            mesh, fields = _mesh(file, path), dict(file.get("CHA", {}))
            name = self._stress_name(fields, path)
            if name is None:
                note = Note(f"{path.name} has no stress. Write SIGM_NOEU.", code="left_out")
                return replace(Solution.of_mesh(mesh), notes=[note])
            times = [float(step.attrs["PDT"]) for step in _steps(fields[name])]
            notes = [Note(f"Stress is {name}.", warning=False)]

            def gathered(name: str, prefix: str) -> Array:
                steps = _steps(fields[name])
                if [float(step.attrs["PDT"]) for step in steps] != times:
                    raise InputError(f"{path}: {name} is not at the times of the stress. Write both at every INST.")
                return np.array(
                    [_tensor(_at_nodes(step, mesh, notes, path), fields[name], prefix, mesh, path) for step in steps]
                )

            if any(kind in _description(file) for kind in ("DYNA_HARMO", "MODE_MECA_C")):
                raise unpaired(path, "complex stress")
            result, modes = name[: -len(STRESSES[0])], self.options.modes
            if modes is None:
                modes = _are_modes(file, fields.get(f"{result}DEPL"), times, path)
            moved = _steps(fields[f"{result}DEPL"]) if f"{result}DEPL" in fields else []
            if passed := len({float(step.attrs["PDT"]) for step in moved} - {0.0, *times}):
                message = f"{passed} steps have displacements but no {name}, and are not among the states."
                notes.append(Note(f"{message} Compute the stress at every INST.", code="left_out"))
            states = [
                State(f"mode {number}", None, True, time) if modes else State(f"order {number}", time)
                for number, time in zip((step.attrs["NDT"] for step in _steps(fields[name])), times, strict=True)
            ]
            solution = Solution(mesh, gathered(name, "SI"), states=states, notes=notes)
            solution.temperature = _temperature(fields, times, mesh, notes, path)
            for strain in (result + kind + place for kind in ("EPME", "EPSI") for place in ("_NOEU", "_ELNO")):
                if strain in fields and "EPSI" in strain[len(result) :]:
                    return with_total_strain(solution, gathered(strain, "EP"), strain, "Write EPME_NOEU instead.")
                if strain in fields:
                    notes.append(Note(f"Strain is {strain}, read with tensor shear.", warning=False))
                    return replace(solution, strain=gathered(strain, "EP"))
        return solution

    def _stress_name(self, fields: dict[str, Any], path: Path) -> str | None:
        stresses = [name for name, field in fields.items() if "SIXX" in _components(field)]
        for name in stresses:
            # A result's own name fills the first eight characters. PHASE1 is a stage of the loading.
            kinds = {part.kind for part in map(part_named, (name, name[:8])) if part}
            if "imaginary" in kinds or ("real" in kinds and name != self.options.stress_field):
                raise unpaired(path, f"'{name}'")
        usable = [name for name in stresses if any(key.startswith("NOE") for key in _steps(fields[name])[0])]
        if stresses and not usable:
            raise InputError(
                f"{path} has stress only at Gauss points ({', '.join(stresses)}). "
                "Add CALC_CHAMP with CONTRAINTE='SIGM_NOEU', and write that field."
            )
        if chosen := self.options.stress_field:
            found = [name for name in usable if name.lower() == chosen.lower()]
            if not found:
                raise InputError(f"{path} has no stress at nodes named '{chosen}'. {suggest(chosen, usable)}")
            return found[0]
        results = {name[: -len(STRESSES[0])] if name.endswith(STRESSES) else name for name in usable}
        if len(results) > 1:
            raise InputError(f"{path} holds several stress fields. Set stress_field to one of {usable}.")
        return next((name for kind in (*STRESSES, "") for name in usable if name.endswith(kind)), None)


def _upright(solution: Solution) -> Solution:
    """MED's solids turn the other way. They are mirrored last, as values at element nodes follow the file's order."""
    assert solution.mesh.points is not None
    return replace(solution, mesh=replace(solution.mesh, cells=upright(solution.mesh.cells, solution.mesh.points)))


def _steps(group: Any) -> list[Any]:
    return sorted(group.values(), key=lambda step: (step.attrs["NDT"], step.attrs["NOR"]))


def _description(file: Any) -> str:
    return text(file.attrs.get("descripteur de fichier", ""))


def _are_modes(file: Any, displacement: Any, times: list[float], path: Path) -> bool:
    """MED keeps a mode's frequency as a time, and the line that names the kind of result is mostly cut off."""
    description = _description(file)
    if "MODE_MECA" in description or "EVOL_" in description:
        return "MODE_MECA" in description
    # A user chooses some time, or the step between them. No frequency is a round number.
    even = len(times) > 1 and np.allclose(times, times[0] * np.arange(1, len(times) + 1), 1e-9, 0)
    if even or any(abs(float(f"{time:.7g}") - time) <= 1e-13 * abs(time) for time in times):
        return False
    shapes = [step["NOE"] for step in _steps(displacement) if "NOE" in step] if displacement is not None else []
    peaks = [max(np.abs(values).max() for _, values in _pieces(shape, path)) for shape in shapes]
    if (peaks and np.allclose(peaks, 1, 1e-9, 0)) or len(set(times)) < len(times):
        return True
    raise InputError(
        f"{path} does not say whether its steps, from {times[0]:g} on, are times or the frequencies of mode shapes. "
        "Set modes = true or modes = false."
    )


def _components(field: Any) -> list[str]:
    names = text(field.attrs["NOM"])
    return [names[16 * index : 16 * index + 16].strip() for index in range(int(field.attrs["NCO"]))]


def _mesh(file: Any, path: Path) -> Mesh:
    if file["INFOS_GENERALES"].attrs["MAJ"] < 3:
        raise InputError(f"{path} is in MED 2. Open it in Salome and export it in a later version.")
    if len(file["ENS_MAA"]) != 1:
        raise InputError(f"{path} holds the meshes {list(file['ENS_MAA'])}. Write each result to a file of its own.")
    ((name, group),) = file["ENS_MAA"].items()
    step = _steps(group)[0]
    # MED stores every table column after column.
    points = array(step["NOE/COO"], path).astype(float).reshape(int(group.attrs["ESP"]), -1).T
    node_id = array(step["NOE/NUM"], path) if "NUM" in step["NOE"] else np.arange(len(points)) + 1
    mesh = Mesh(node_id.astype(np.int64), np.pad(points, ((0, 0), (0, 3 - points.shape[1]))))
    families: list[tuple[Array, Array]] = []
    if "FAM" in step["NOE"]:
        families.append((array(step["NOE/FAM"], path), np.arange(len(points))))
    for code, block in step.get("MAI", {}).items():
        if code not in CELLS:
            raise InputError(f"{path} has elements of type {code}. Use linear or quadratic ones with no centre nodes.")
        cells = mesh.cells[CELLS[code]] = array(block["NOD"], path).reshape(int(re.sub(r"\D", "", code)), -1).T - 1
        if "FAM" in block:
            families.append((array(block["FAM"], path), cells))
    numbers: dict[str, list[int]] = {}
    for family in (family for kind in ("NOEUD", "ELEME") for family in file.get(f"FAS/{name}/{kind}", {}).values()):
        for label in array(family["GRO/NOM"], path) if "GRO" in family else ():
            numbers.setdefault(text(label.tobytes()), []).append(int(family.attrs["NUM"]))
    for label, wanted in numbers.items() if families else ():
        mesh.sets[label] = np.unique(np.concatenate([nodes[np.isin(of, wanted)].ravel() for of, nodes in families]))
    return mesh


def _pieces(group: Any, path: Path) -> list[tuple[Any, Array]]:
    """Which nodes or cells each piece of a field is on, and its values as (those, points, components)."""
    pieces = []
    for profile, piece in group.items():
        whole = profile == "MED_NO_PROFILE_INTERNAL"
        rows = slice(None) if whole else array(group.file[f"PROFILS/{profile}/PFL"], path) - 1
        shape = (int(group.parent.parent.attrs["NCO"]), -1, int(piece.attrs["NGA"]))
        pieces.append((rows, array(piece["CO"], path).astype(float).reshape(shape).transpose(1, 2, 0)))
    return pieces


def _at_nodes(step: Any, mesh: Mesh, notes: list[Note], path: Path) -> Array:
    if "NOE" in step:
        nodal = np.full((mesh.node_count, int(step.parent.attrs["NCO"])), np.nan)
        for rows, values in _pieces(step["NOE"], path):
            nodal[rows] = values[:, 0]
        return nodal
    codes = [key[4:] for key in step if key.startswith("NOE.")]
    blocks = [
        Block(CELLS[code], mesh.cells[CELLS[code]][rows], values)
        for code in codes
        if CELLS[code] in body_kinds(mesh.cells)
        for rows, values in _pieces(step[f"NOE.{code}"], path)
    ]
    nodal, note = from_element_nodes(blocks, mesh.node_count)
    if note not in notes:
        notes.append(note)
        if any(CELLS[code] not in body_kinds(mesh.cells) for code in codes):
            notes.append(SHELLS_LEFT_OUT)
    return nodal


def _tensor(nodal: Array, field: Any, prefix: str, mesh: Mesh, path: Path) -> Array:
    flat = max(map(dimension, mesh.cells), default=3) < 3
    if flat and mesh.points is not None and not is_plane(mesh.points):
        raise InputError(
            f"{path} holds shells or beams, whose stress is in axes of their own. Model the part as a solid."
        )
    tensor, names = np.zeros((len(nodal), 6)), _components(field)
    for column, component in enumerate(COMPONENTS):
        name = prefix + component.upper()
        if name in names:
            tensor[:, column] = nodal[:, names.index(name)]
        elif not (flat and component in ("yz", "xz")):
            raise InputError(f"{path}: {field.name} lacks {name}. Write the field without NOM_CMP.")
    tensor[np.isnan(tensor[:, 0])] = np.nan
    return tensor


def _temperature(fields: dict[str, Any], times: list[float], mesh: Mesh, notes: list[Note], path: Path) -> Array | None:
    names = [name for name, field in fields.items() if _components(field) == ["TEMP"] and "NOE" in _steps(field)[0]]
    steps = {float(step.attrs["PDT"]): step for step in _steps(fields[names[0]])} if len(names) == 1 else {}
    if steps.keys() >= set(times):
        notes.append(Note(f"Temperature is {names[0]}.", warning=False))
        return np.array([_at_nodes(steps[time], mesh, [], path)[:, 0] for time in times])
    if names:
        message = f"Temperature was left out: {names} is not one field at every time of the stress. Write it so."
        notes.append(Note(message, code="left_out"))
    return None
