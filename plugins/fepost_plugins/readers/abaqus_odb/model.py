"""The mesh of an export, in which each material has nodes of its own."""

from collections import defaultdict

import numpy as np

from fepost.solution import Array, Mesh, Note
from fepost.toolkit import dimension
from fepost_plugins.readers.abaqus_common.mesh import SHIFT, Elements, MeshIndex, Part, add_copies, build_mesh
from fepost_plugins.readers.abaqus_odb.archive import Archive
from fepost_plugins.readers.cut_faces import cut_name


class Model:
    def __init__(self, archive: Archive) -> None:
        parts, materials = [], []
        for instance in archive.contents["instances"]:
            if instance["labels"]:
                labels, points = archive.array(instance["labels"]).astype(int), archive.array(instance["points"])
                parts.append(Part(instance["name"], labels, points))
                for block in instance["elements"]:
                    rows = archive.array(block["rows"]).astype(int)
                    parts[-1].elements.append(Elements(block["type"], rows[:, 0], rows[:, 1:]))
                    materials.append((block.get("material"), instance["name"], rows[:, 0]))
        self.mesh: Mesh = build_mesh(archive.path, parts)
        self.index, self.notes = MeshIndex(self.mesh), list[Note]()
        self.regions = np.zeros(self.mesh.element_count, int)
        """For each element, as `index` counts them: a number that it shares with those of its material, or 0."""
        names = list(dict.fromkeys(name for name, _, _ in materials if name))
        for name, instance, labels in materials:
            self.regions[self.elements(instance, labels)] = names.index(name) + 1 if name else 0
        self._number_blocks(archive)
        self._part_regions()
        self.index = MeshIndex(self.mesh)
        for number, name in enumerate(names, 1) if len(names) > 1 else ():
            self.mesh.sets[f"material_{name}"] = np.unique(self.index.nodes_of(np.flatnonzero(self.regions == number)))
        self.mesh.sets |= self._sets(archive)
        for instance in archive.contents["instances"]:
            if instance.get("cut"):  # where the elements that were exported meet the rest
                nodes = self.index.members(
                    self.index.owners[instance["name"].upper()], archive.array(instance["cut"]), False
                )
                name = cut_name("export", instance["name"])
                self.mesh.sets[name] = np.flatnonzero(np.isin(self.index.originals, nodes))

    def elements(self, instance: str, labels: Array) -> Array:
        """Where `index` has them, or -1."""
        return self.index.elements.rows(self.index.owners[instance.upper()] << SHIFT | labels.astype(np.int64))

    def _number_blocks(self, archive: Archive) -> None:
        """Where materials have no names, Abaqus's blocks of stress tell them apart. Later frames may have fewer."""
        if archive.format > 1:
            blocks = archive.contents["regions"]
        else:
            stresses = (
                block for frame in archive.contents["frames"] for block in frame["blocks"] if block["field"] == "S"
            )
            stored = [
                (one["instance"], one["labels"]) for one in stresses if one["values"] and one["position"] != "NODAL"
            ]
            blocks = {(instance, archive.checksum(name)): (instance, name) for instance, name in stored}.values()
        for instance, name in blocks:
            rows = self.elements(instance, archive.array(name))
            rows = rows[rows >= 0]
            number = self.regions[rows].max(initial=0) or self.regions.max(initial=0) + 1
            self.regions[rows[self.regions[rows] == 0]] = number

    def _part_regions(self) -> None:
        """Stress jumps where materials meet, so a mean across them would lower the peak."""
        mesh, keys = self.mesh, {}
        for kind, chosen, _ in self.index.by_kind(np.arange(mesh.element_count)):
            if dimension(kind) > 1:
                # Elements with no stress come last, and never take a node from those that have some.
                regions = np.where(self.regions[chosen] > 0, self.regions[chosen], (1 << SHIFT) - 1)
                keys[kind] = mesh.cells[kind] << SHIFT | regions[:, None]
        if len(np.unique(self.regions[self.regions > 0])) < 2 or not keys:
            return
        places = np.unique(np.concatenate([block.ravel() for block in keys.values()]))
        nodes = places >> SHIFT
        further = np.append(False, nodes[1:] == nodes[:-1]) & (~places & ((1 << SHIFT) - 1) != 0)
        rows = np.where(further, mesh.node_count + np.cumsum(further) - 1, nodes)
        mesh.cells |= {kind: rows[np.searchsorted(places, block)] for kind, block in keys.items()}
        if further.any():
            add_copies(mesh, nodes[further])
            message = "A node has one value for each material that meets there."
            self.notes.append(Note(message, int(further.sum()), warning=False))

    def _sets(self, archive: Archive) -> dict[str, Array]:
        found: dict[tuple[str, bool, str], list[Array]] = defaultdict(list)
        for one in archive.contents["sets"]:
            owner = self.index.owners.get(one["instance"].upper())
            if owner is None:
                continue
            nodes = self.index.members(owner, archive.array(one["labels"]), one["of"] == "elements")
            if one["of"] == "nodes" and self.notes:
                nodes = np.flatnonzero(np.isin(self.index.originals, nodes))
            names = [f"{one['instance']}.{one['name']}"] if one["local"] else []
            names += [one["name"].strip()] * (not one["local"] or len(self.index.owners) == 1)
            for name in names if len(nodes) else ():
                found[name, not one["local"], one["of"]].append(nodes)
        # Sorted so that a set of nodes wins over a set of elements of the same name, and the assembly's over a part's.
        return {key[0]: np.unique(np.concatenate(found[key])) for key in sorted(found)}
