"""Finding plugins by entry point. Built-ins come the same way as anyone's, and load only when used."""

import functools
import hashlib
import importlib
import inspect
import re
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from fepost.common import known_plugins
from fepost.errors import FepostWarning, InputError, suggest

# Kind of plugin: its name in messages, and the module and class of its interface.
KINDS = {
    "readers": ("reader", "reader", "Reader"),
    "plasticity": ("plasticity", "plasticity", "Plasticity"),
    "life": ("life model", "life", "LifeModel"),
    "coupling": ("coupling", "coupling", "Coupling"),
    "spectral": ("spectral method", "spectral", "SpectralMethod"),
    "accumulation": ("accumulation rule", "accumulation", "Accumulation"),
    "creep": ("rule of creep damage", "creep", "CreepDamage"),
    "growth": ("growth law", "growth", "GrowthLaw"),
    "writers": ("writer", "writer", "Writer"),
}

LOCAL_PREFIX = "fepost_local_"  # of the modules made from a job's own plugin files


def _plain(name: str) -> str:
    """Names become parts of file and field names, and match in any letter case."""
    return re.sub(r"[\W_]", "-", name.strip().lower())


def interface(kind: str) -> Any:
    _, module, name = KINDS[kind]
    return getattr(importlib.import_module(f"fepost.interfaces.{module}"), name)


@functools.cache
def _entries(kind: str) -> dict[str, list[EntryPoint]]:
    """Entry points by name, a built-in before its rivals."""
    found: dict[str, list[EntryPoint]] = {}
    for entry in sorted(entry_points(group=f"fepost.{kind}"), key=lambda entry: (entry.name, not _is_builtin(entry))):
        found.setdefault(_plain(entry.name), []).append(entry)
    return found


def _is_builtin(entry: EntryPoint) -> bool:
    return entry.value.startswith("fepost_plugins.")


def names(kind: str) -> list[str]:
    return list(_entries(kind))


def _import(kind: str, entry: EntryPoint) -> Any:
    try:
        plugin = entry.load()
        if not issubclass(plugin, interface(kind)):
            raise TypeError(f"it is not a subclass of {interface(kind).__name__}")
        if inspect.isabstract(plugin):
            raise TypeError(f"it lacks {', '.join(sorted(plugin.__abstractmethods__))}")
    except (Exception, SystemExit) as failure:
        raise InputError(
            f"The {KINDS[kind][0]} '{entry.name}' ({entry.value}) is broken: {type(failure).__name__}: {failure}. "
            "Repair or uninstall its package."
        ) from failure
    plugin.name = _plain(entry.name)
    return plugin


def load(kind: str, name: str) -> Any:
    """The class of the plugin with this name."""
    entries = _entries(kind).get(_plain(name))
    if not entries:
        raise InputError(f"Unknown {KINDS[kind][0]} '{name}'. {suggest(name, names(kind))}")
    for rival in entries[1:]:
        try:
            plugin = _import(kind, rival)
        except InputError as failure:
            warnings.warn(str(failure), FepostWarning, stacklevel=2)
            continue
        if plugin.replaces_builtin:
            return plugin
        message = f"{rival.value} is ignored: '{name}' is taken. Rename it, or set replaces_builtin = True."
        warnings.warn(message, FepostWarning, stacklevel=2)
    return _import(kind, entries[0])


def load_all(kind: str) -> dict[str, Any]:
    """Every working plugin of a kind. A broken one gives a warning and stops nothing else."""
    plugins = {}
    for name in names(kind):
        try:
            plugins[name] = load(kind, name)
        except InputError as failure:
            warnings.warn(str(failure), FepostWarning, stacklevel=2)
    return plugins


class Catalogue:
    """The plugins that one job can use: those installed, and those in the Python files that it names.

    Unless the files are `trusted`, it runs only those that this user has run before.
    """

    def __init__(self, files: Sequence[Path] = (), trusted: bool = True) -> None:
        self.local: dict[str, dict[str, Any]] = {kind: {} for kind in KINDS}
        self.faults: list[str] = []
        sources = [(path, _source_of(path)) for path in files]
        if not trusted and (new := [str(path) for path, source in sources if not known_plugins.has_run(path, source)]):
            raise InputError(
                f"This result needs the plugin {', '.join(new)}, which you have not run before. A plugin can do "
                "anything that you can: read it, and if you trust it, add --trust-plugins."
            )
        for path, source in sources:
            known_plugins.remember(path, source)
            try:
                self._adopt(_run_file(path, source), path)
            except (Exception, SystemExit) as failure:
                self.faults.append(f"The plugin file {path} is broken: {type(failure).__name__}: {failure}.")

    def _adopt(self, module: ModuleType, path: Path) -> None:
        classes: list[Any] = [
            c for c in vars(module).values() if inspect.isclass(c) and c.__module__ == module.__name__
        ]
        found = [(kind, c) for kind in KINDS for c in classes if issubclass(c, interface(kind)) and vars(c).get("name")]
        if not found:
            raise TypeError('it defines no plugin class with a name, such as name = "my-model"')
        for kind, plugin in found:
            name = plugin.name = _plain(plugin.name)
            if inspect.isabstract(plugin):
                self.faults.append(f"'{name}' in {path} lacks {', '.join(sorted(plugin.__abstractmethods__))}.")
            elif name in (*names(kind), *self.local[kind]) and not plugin.replaces_builtin:
                taken = f"'{name}' in {path} is ignored: the name is taken."
                self.faults.append(f"{taken} Rename it, or set replaces_builtin = True.")
            else:
                self.local[kind][name] = plugin

    def load(self, kind: str, name: str) -> Any:
        if _plain(name) in self.local[kind]:
            return self.local[kind][_plain(name)]
        if _plain(name) not in names(kind):
            choices = suggest(name, [*names(kind), *self.local[kind]])
            raise InputError(" ".join([f"Unknown {KINDS[kind][0]} '{name}'.", choices, *self.faults]))
        return load(kind, name)

    def load_all(self, kind: str) -> dict[str, Any]:
        return self.local[kind] | {name: c for name, c in load_all(kind).items() if name not in self.local[kind]}


def _source_of(path: Path) -> bytes:
    if not path.is_file():
        raise InputError(f"{path}: no such plugin file. The path is relative to the job file.")
    try:
        return path.read_bytes()
    except OSError as failure:
        raise InputError(f"The plugin file {path} can't be read: {failure.strerror}. Put that right.") from failure


def _run_file(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"{LOCAL_PREFIX}{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(source, str(path), "exec"), vars(module))
    return module
