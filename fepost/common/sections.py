"""A part of a report as plain data, so that the page and the terminal show the same thing."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Figure:
    name: str
    """A file name without its ending"""
    caption: str
    png: bytes = field(repr=False)


@dataclass(frozen=True)
class Section:
    """All its text is plain text, never markup."""

    title: str
    paragraphs: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
