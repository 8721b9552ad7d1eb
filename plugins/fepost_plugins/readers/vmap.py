"""VMAP, the vendor-neutral HDF5 standard for simulation results."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_validator

from fepost.interfaces.reader import Reader
from fepost.solution import COMPONENTS, Array, Mesh, Note, Solution, State
from fepost_plugins.readers.abaqus_strain import EQUIVALENTS, STRAINS, StrainOptions, with_strain
from fepost_plugins.readers.complex_parts import part_named, unpaired
from fepost_plugins.readers.hdf5_items import text, top_level_names
from fepost_plugins.readers.shear_order import order_notes
from fepost_plugins.readers.vmap_source import Part, Source


class Vmap(Reader):
    """VMAP (HDF5), with results at nodes, element nodes or integration points."""

    class Options(StrainOptions):
        components: list[Literal["xx", "yy", "zz", "xy", "yz", "xz"]] | None = Field(
            None, description="the order of a tensor's components, where it is not the exporter's usual one"
        )

        @field_validator("components")
        @classmethod
        def _each_once(cls, names: list[str] | None) -> list[str] | None:
            if names is not None and sorted(names) != sorted(COMPONENTS):
                raise ValueError("name each of xx, yy, zz, xy, yz and xz once")
            return names

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return "VMAP" in top_level_names(path, head)

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        import h5py

        with h5py.File(path, "r") as file:
            source = Source(file["VMAP"], path, self.options.components)
            solution = Solution.of_mesh(_mesh(list(source.parts.values())), source.units())
            for name in sorted(source.names()):
                if "STRESS" in name and part_named(name):
                    raise unpaired(path, f"'{name}'")
            stress = source.gather("STRESS_CAUCHY", 6)
            if stress is None:
                message = f"{path.name} has no STRESS_CAUCHY. Export the stress too."
                return replace(solution, notes=[Note(message, code="left_out")])
            if not (self.options.components or source.from_abaqus):
                state = int(np.nan_to_num(np.abs(stress)).max(axis=(1, 2)).argmax())
                source.notes += order_notes(
                    path, solution.mesh, stress[state], source.order, source.displacement(state)
                )
            temperature = source.gather("TEMPERATURE", 1)
            strains = {name: values for name in STRAINS if (values := source.gather(name, 6)) is not None}
            for values in strains.values():
                values[..., 3:] /= 2
            for name in EQUIVALENTS:
                if (equivalent := source.gather(name, 1)) is not None:
                    strains[name] = equivalent[..., 0]
            solution = replace(
                solution,
                stress=stress,
                temperature=None if temperature is None else temperature[..., 0],
                states=[_state(group) for group in source.states],
                notes=list(dict.fromkeys(source.notes)),
            )
            if not source.from_abaqus and any(name in STRAINS or "STRAIN" in name for name in source.names()):
                refusal = (
                    "The file's strain was left out: its shear convention and thermal part are known only for VMAP "
                    "files from Abaqus. Use the solver's own result file."
                )
                return replace(solution, strain_refusal=refusal)
        return with_strain(solution, strains, self.options.no_thermal_strain)


def _state(group: Any) -> State:
    label = text(group.attrs.get("MYSTATENAME", ""))
    if "MYSTATEINCREMENT" in group.attrs:
        label = f"{label}, increment {text(group.attrs['MYSTATEINCREMENT'])}".lstrip(", ")
    return State(label, float(text(group.attrs["MYTOTALTIME"])) if "MYTOTALTIME" in group.attrs else None)


def _mesh(parts: list[Part]) -> Mesh:
    mesh = Mesh(np.concatenate([part.node_id for part in parts]), np.concatenate([part.points for part in parts]))
    cells: dict[str, list[Array]] = {}
    first = 0
    for number, part in enumerate(parts, 1):
        name = part.name if [other.name for other in parts].count(part.name) == 1 else f"{part.name}-{number}"
        if len(parts) > 1:
            mesh.instances[name] = mesh.sets[name] = first + np.arange(len(part.node_id))
        mesh.sets |= {f"{name}.{key}" if len(parts) > 1 else key: first + nodes for key, nodes in part.sets.items()}
        for kind, _, _, block in part.blocks:
            cells.setdefault(kind, []).append(first + block)
        first += len(part.node_id)
    mesh.cells = {kind: np.concatenate(blocks) for kind, blocks in cells.items()}
    return mesh
