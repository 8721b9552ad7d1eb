"""What programs rely on, as plain data. Run with a release installed, it prints that release's record."""

import dataclasses
import importlib
import inspect
import json
import typing
from pathlib import Path

import pydantic
import typer

import fepost
from fepost import registry
from fepost.cli import build_app
from fepost.job import Job

MODULES = [
    *(
        f"fepost.interfaces.{n}"
        for n in ("accumulation", "coupling", "life", "plasticity", "plugin", "reader", "writer")
    ),
    *(f"fepost.testing.{name}" for name in ("accumulation", "life", "readers")),
    "fepost.solution",
    "fepost.errors",
]


def parameters(function):
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else _plain(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _plain(default):
    return repr(default) if isinstance(default, str | int | float | tuple | None) else "an object"


def _members(name, cls):
    names = (
        {*dir(cls), *(field.name for field in dataclasses.fields(cls))} if dataclasses.is_dataclass(cls) else dir(cls)
    )
    for member in (member for member in names if not member.startswith("_")):
        value = inspect.getattr_static(cls, member, None)
        if inspect.isfunction(value) or isinstance(value, classmethod):
            yield f"{name}.{member}", parameters(getattr(cls, member))
        elif not inspect.ismethoddescriptor(value) or not callable(value):
            yield f"{name}.{member}", []


def signatures():
    found = {f"fepost.{name}": getattr(fepost, name) for name in fepost.__all__}
    for module in map(importlib.import_module, MODULES):
        own = {n: v for n, v in vars(module).items() if getattr(v, "__module__", None) == module.__name__}
        found |= {
            f"{module.__name__}.{name}": value for name, value in own.items() if name[0] != "_" and callable(value)
        }
    found |= {f"fepost.registry.{name}": getattr(registry, name) for name in ("load", "names")}
    record = {}
    for name, value in found.items():
        is_error = inspect.isclass(value) and issubclass(value, Exception)
        record[name] = [] if is_error else parameters(value)
        if inspect.isclass(value) and not is_error:
            record |= _members(name, value)
    result = fepost.load_result(Path(__file__).parent / "format_1" / "results")
    return record | dict(_members("a result", type(result))) | dict(_members("a hot spot", type(result.worst)))


def commands():
    return {
        name: sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts))
        for name, command in typer.main.get_command(build_app()).commands.items()
    }


def _keys(annotation, prefix):
    """Each key, and each fixed choice of its value."""
    if inspect.isclass(annotation) and issubclass(annotation, pydantic.BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{prefix}.{name}"
            yield from _keys(field.annotation, f"{prefix}.{name}")
    elif typing.get_origin(annotation) is typing.Literal:
        yield from (f"{prefix} = {choice}" for choice in typing.get_args(annotation))
    else:
        for part in typing.get_args(annotation):
            yield from _keys(part, prefix)


def names():
    """Of job keys, plugins and their options."""
    found = list(_keys(Job, "job"))
    for kind in registry.KINDS:
        for name, plugin in registry.load_all(kind).items():
            found += [f"{kind}.{name}", *_keys(plugin.Options, f"{kind}.{name}")]
    return sorted(found)


def statuses():
    return {flag.name: flag.value for flag in importlib.import_module("fepost.status").Status}


if __name__ == "__main__":
    parts = {"signatures": signatures(), "commands": commands(), "statuses": statuses(), "names": {"all": names()}}
    lines = {
        part: ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(of.items()))
        for part, of in parts.items()
    }
    print("{" + ",\n".join(f'"{part}": {{\n{text}\n}}' for part, text in lines.items()) + "}")
