"""Checked tables of settings, with errors in the user's words."""

import typing
from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from fepost.errors import InputError, suggest


class Options(BaseModel):
    """A table of settings: subclass it, with a pydantic field for each key of the `data`.

    Unknown keys are errors; keys and fixed choices may be in any letter case.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _fold_case(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        folded: dict[str, Any] = {}
        for key, value in table.items():
            name = key if key in cls.model_fields else str(key).lower()
            if name in folded:
                raise ValueError(f"'{name}' is given twice; keep one")
            if name in cls.model_fields and isinstance(value, str):
                fixed = choices(cls.model_fields[name].annotation)
                value = next((choice for choice in fixed if choice.lower() == value.strip().lower()), value)
            folded[name] = value
        if cls.model_config["extra"] == "forbid":
            for name in folded:
                if name not in cls.model_fields:
                    raise ValueError(f"unknown key '{name}'. {suggest(name, cls.model_fields)}")
        return folded


def choices(annotation: Any) -> Iterator[str]:
    if typing.get_origin(annotation) is typing.Literal:
        yield from (choice for choice in typing.get_args(annotation) if isinstance(choice, str))
    else:
        for part in typing.get_args(annotation):
            yield from choices(part)


Table = TypeVar("Table", bound=BaseModel)


def parse(schema: type[Table], table: Any, where: str) -> Table:
    """Check `table` against `schema`. The first fault becomes an error that starts with `where`."""
    try:
        return schema.model_validate(table)
    except ValidationError as failure:
        # A misspelt key also leaves the right one missing, and the misspelling is the better message.
        fault = min(failure.errors(), key=lambda error: error["type"] == "missing")
    place = _place(fault["loc"], table, keep_last=fault["type"] == "missing")
    if fault["type"] == "missing":
        field = _field_at(schema, fault["loc"])
        hint = f": {field.description}" if field is not None and field.description else ""
        raise InputError(f"{where}: {place} is missing. Add it{hint}.")
    if fault["type"] == "value_error":
        problem = str(fault["ctx"]["error"])
    elif fault["type"] == "list_type" and isinstance(fault["input"], Mapping):
        problem = f"must be a list of tables. Write [[{place}]], with double brackets"
    elif fault["type"] == "too_short" and not fault["input"]:
        field = _field_at(schema, fault["loc"])
        problem = "must not be empty" + (f": {field.description}" if field is not None and field.description else "")
    else:
        problem = f"{fault['msg'].replace('Input should', 'must', 1)}, not {fault['input']!r:.80}"
    raise InputError(f"{where}: {place + ': ' if place else ''}{problem}{'.' * (problem[-1:] not in '.?')}")


def _place(location: tuple[int | str, ...], table: Any, keep_last: bool) -> str:
    """The path of keys as the user typed them, without pydantic's names for the members of a union."""
    place = ""
    for depth, step in enumerate(location, start=1):
        if isinstance(step, int) and isinstance(table, list | tuple):
            place, table = f"{place}[{step + 1}]", table[step]
        elif isinstance(table, Mapping):
            typed = {str(key).lower(): value for key, value in table.items()}
            if str(step).lower() in typed or (keep_last and depth == len(location)):
                place, table = f"{place}.{step}", typed.get(str(step).lower())
    return place.lstrip(".")


def _field_at(schema: Any, location: tuple[int | str, ...]) -> Any:
    field = None
    for step in location:
        for model in _models(schema):
            if step in model.model_fields:
                field = model.model_fields[str(step)]
                schema = field.annotation
                break
    return field


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for part in typing.get_args(annotation):
        yield from _models(part)
