"""A plain table with a row for each node in each state."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from fepost.interfaces.reader import Reader
from fepost.solution import Mesh, Solution
from fepost.toolkit import Settings, decode_head, find_layout, is_workbook
from fepost_plugins.readers.csv_table.names import meaning_of


class CsvOptions(Settings):
    columns: list[str] | None = Field(None, description="a name for each column, where the header is absent or foreign")
    shear_strain: Literal["tensor", "engineering"] | None = Field(None, description="what the shear strains are")
    sheet: str | None = Field(None, description="which sheet of a workbook, where several hold a table")


class CsvTable(Reader):
    """A CSV or .xlsx table of node, state and stress components, with strain, temperature and position if wanted."""

    fallback = True
    Options = CsvOptions

    @classmethod
    def recognises(cls, path: Path, head: bytes) -> bool:
        if head.startswith(b"PK\x03\x04"):
            return is_workbook(path)
        text = decode_head(head)
        layout = None if "\0" in text or text.lstrip().startswith(("<", "{")) else find_layout(text)
        if layout is None:
            return False
        meanings = [meaning_of(name) for name in layout.header[:200]]
        if any(meaning.quantity == "stress" and meaning.direction for meaning in meanings):
            return True
        return layout.width >= 7 and (layout.skip <= 10 if layout.separator else layout.skip == 0)

    def read(self, path: Path, mesh: Mesh | None) -> Solution:
        from fepost_plugins.readers.csv_table.rows import read_rows

        return read_rows(path, self.options.columns, self.options.shear_strain, self.options.sheet)
