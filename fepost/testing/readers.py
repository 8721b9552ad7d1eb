"""The tests that every reader passes, built in or not."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pytest
from numpy.typing import ArrayLike

from fepost import registry
from fepost.errors import InputError
from fepost.interfaces.reader import Reader
from fepost.reading import HEAD_BYTES, expand, find_reader, read_as_stated
from fepost.solution import Solution


@dataclass
class Example:
    """A small file, and what it holds in its own units but in fepost's order and convention.

    Take the values from what you wrote into the file, never from the reader. What is None is not compared.
    """

    path: Path
    node_id: ArrayLike
    stress: ArrayLike | None = None
    """(states, nodes, 6): xx, yy, zz, xy, yz, xz, with six different values. None for a file that is only a mesh."""
    strain: ArrayLike | None = None
    """(states, nodes, 6): mechanical, with tensor shear."""
    temperature: ArrayLike | None = None
    points: ArrayLike | None = None
    cells: dict[str, Any] | None = None
    """Zero-based node indices by meshio cell type."""
    units: str | None = None
    """As the file states them."""
    mesh: Path | None = None
    """A separate mesh file, where the results need one."""
    options: dict[str, Any] = field(default_factory=dict)
    rtol: float = 1e-5
    stress_imaginary: ArrayLike | None = None
    """Shaped like `stress`. States in which it is not 0 must be marked `is_complex`."""
    creep_strain: ArrayLike | None = None
    """(states, nodes): equivalent, and accumulated."""


class ReaderContract:
    """Subclass this in a test module, naming the reader and writing one example.

    class TestMine(ReaderContract):
        reader = Mine

        def example(self, folder):
            path = folder / "part.mine"
            path.write_text(...)
            return Example(path, node_id=[1, 2], stress=...)
    """

    reader: ClassVar[type[Reader]]
    cuts: ClassVar[tuple[float, ...]] = (0.3, 0.6, 0.9)
    """The shares of the example that are kept when it is cut short."""

    def example(self, folder: Path) -> Example:
        """Write a small file into `folder`, with any that it depends on beside it."""
        raise NotImplementedError("write an example file and describe it")

    @pytest.fixture
    def written(self, tmp_path: Path) -> Example:
        (tmp_path / "example").mkdir()
        return self.example(tmp_path / "example")

    def read(self, example: Example, path: Path | None = None) -> Solution:
        mesh = [example.mesh] if example.mesh else []
        return read_as_stated(self.reader(**example.options), expand(path or example.path), mesh)[0]

    def check(self, solution: Solution, example: Example) -> None:
        np.testing.assert_array_equal(solution.node_id, np.asarray(example.node_id))
        assert solution.units == example.units
        assert len(solution.states) == solution.state_count
        if example.stress is None:
            assert solution.state_count == 0
        for name, found, expected in (
            ("stress", solution.stress, example.stress),
            ("strain", solution.strain, example.strain),
            ("temperature", solution.temperature, example.temperature),
            ("stress_imaginary", solution.stress_imaginary, example.stress_imaginary),
            ("creep_strain", solution.creep_strain, example.creep_strain),
            ("points", solution.mesh.points, example.points),
        ):
            if expected is not None:
                assert found is not None, f"the reader gave no {name}"
                values = np.asarray(expected, dtype=float)
                assert found.shape == values.shape, name
                assert found.dtype.kind == "f", name
                rounding = 1e-3 * example.rtol * np.nanmax(np.abs(values))
                np.testing.assert_allclose(np.asarray(found), values, example.rtol, rounding, err_msg=name)
        if solution.stress_imaginary is not None:
            for state, imaginary in zip(solution.states, np.asarray(solution.stress_imaginary), strict=True):
                assert state.is_complex or not np.nan_to_num(imaginary).any(), "a complex state is not marked"
        if example.cells is not None:
            assert solution.mesh.cells.keys() == example.cells.keys()
            for kind, cells in example.cells.items():
                np.testing.assert_array_equal(solution.mesh.cells[kind], cells, err_msg=kind)

    def test_reads_the_values_in_fepost_order_and_convention(self, written: Example) -> None:
        self.check(self.read(written), written)

    def test_example_tells_the_components_apart(self, written: Example) -> None:
        if written.stress is not None:
            columns = np.nan_to_num(np.asarray(written.stress, dtype=float)).reshape(-1, 6).T
            used = columns[columns.any(axis=1)]
            assert len(np.unique(used, axis=0)) == len(used), "equal components would hide a wrong order"

    @pytest.mark.parametrize("name", ["results", "RESULTS.TXT", "叶片 结果 [1].dat"])
    def test_is_recognised_and_read_under_any_name(self, written: Example, tmp_path: Path, name: str) -> None:
        folder = shutil.copytree(written.path.parent, tmp_path / "涡轮 盘 (copy)")
        path = (folder / written.path.name).rename(folder / name)
        assert find_reader(path, {**registry.load_all("readers"), "under test": self.reader}) is self.reader
        self.check(self.read(written, path), written)

    def test_leaves_its_input_unchanged(self, written: Example) -> None:
        def contents() -> dict[Path, bytes]:
            return {path: path.read_bytes() for path in written.path.parent.rglob("*") if path.is_file()}

        before = contents()
        np.asarray(self.read(written).stress)
        assert contents() == before

    def test_serves_as_a_mesh_if_it_holds_one(self, written: Example) -> None:
        if written.cells and written.mesh is None:
            mesh = self.reader(**written.options).read_mesh([written.path]).mesh
            assert mesh.element_count == sum(len(cells) for cells in written.cells.values())

    def test_refuses_a_file_cut_short(self, written: Example) -> None:
        content = written.path.read_bytes()
        for share in self.cuts:
            written.path.write_bytes(content[: int(share * len(content))])
            self._check_refusal(written)

    @pytest.mark.parametrize(
        "content", [np.random.default_rng(0).bytes(4096), b"Minutes of the design review\n\nAll agreed.\n"], ids=len
    )
    def test_neither_claims_nor_reads_garbage(self, written: Example, content: bytes) -> None:
        written.path.write_bytes(content)
        assert not self.reader.recognises(written.path, content[:HEAD_BYTES])
        self._check_refusal(written)

    def _check_refusal(self, example: Example) -> None:
        with pytest.raises(InputError) as refusal:
            np.asarray(self.read(example).stress)
        assert example.path.name in str(refusal.value), "the message must name the file"
