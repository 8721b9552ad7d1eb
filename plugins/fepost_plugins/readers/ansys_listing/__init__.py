"""Listings printed by ANSYS Mechanical APDL."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fepost.errors import InputError
from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost.toolkit import attach_mesh, decode_head

_SIGNATURE = re.compile(
    r"^[ \t]*(PRINT .{1,30} SOLUTIONS? PER (NODE|ELEMENT)|\*+ +POST1 .* LISTING"
    r"|LIST (ALL SELECTED (NODES|ELEMENTS)|(NODES|ELEMENTS) IN RANGE)|ELEM +MAT +TYP +REL)",
    re.IGNORECASE | re.MULTILINE,
)


class AnsysListing(Reader):
    """ANSYS APDL listings: PRNSOL stress, strain and temperature, and NLIST with ELIST as a mesh."""

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        return bool(_SIGNATURE.search(decode_head(head)))

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        return self.read_series([path], mesh)

    def read_series(self, paths: Sequence[Path], mesh: Mesh | None) -> Solution:
        """Listings may be spread over the files in any way: those of one load step and substep make one state."""
        from fepost_plugins.readers.ansys_listing.meshes import listed_mesh
        from fepost_plugins.readers.ansys_listing.pages import read_listings
        from fepost_plugins.readers.ansys_listing.results import listed_results

        contents = read_listings(paths)
        geometry = listed_mesh(contents)
        if geometry is not None and not contents.results and not contents.passed_over:
            return geometry
        solution = listed_results(contents, paths[0])
        if geometry is None or mesh is not None:
            return solution
        solution = attach_mesh(solution, paths[0], geometry.mesh, contents.nodes.path)
        return replace(solution, notes=[*solution.notes, *geometry.notes])

    def read_mesh(self, paths: Sequence[Path]) -> Solution:
        from fepost_plugins.readers.ansys_listing.meshes import listed_mesh
        from fepost_plugins.readers.ansys_listing.pages import read_listings

        geometry = listed_mesh(read_listings(paths))
        if geometry is None:
            raise InputError(f"{paths[0]} lists no nodes or elements. As the mesh, name the output of NLIST and ELIST.")
        return geometry
