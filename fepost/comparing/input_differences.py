"""What differs in the inputs of two runs, from their summaries alone."""

import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import PureWindowsPath
from typing import Any

from fepost.common.display import METRIC, Display
from fepost.common.units import in_own_unit
from fepost.errors import InputError
from fepost.report.inputs import constant_units, setting_text

KINDS = ("solution", "material", "duty", "method", "release", "other")
# The first that fits a key decides; any other is of the method. Those of no kind change no life that is compared.
_KIND_OF_KEY = (
    (("title", "part", "revision", "author", "output.*", "writers.*", "models.*"), None),
    (("reliability.*", "crack.*", "growth.*", "weakest_link.*"), "other"),
    (("analysis.models", "analysis.accept", "analysis.required_*", "service.*", "duty.blocks*.name"), "other"),
    (("source.path", "source.mesh", "material*.file", "duty.*.history", "duty.*.vibration.path", "plugins"), None),
    (("duty.*.vibration.psd",), None),
    (("source.plasticity", "source.ignore_strain", "*.vibration.coupling", "*.vibration.model", "*.runout"), "method"),
    (("source.*", "creep.primary_stress", "duty.*.primary_stress"), "solution"),
    (("material.*",), "material"),
    (("duty.*", "states.*"), "duty"),
)


@dataclass(frozen=True)
class Difference:
    kind: str
    """One of `KINDS`; "other" changes no life that is compared"""
    key: str
    a: str
    b: str


def _flat(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _flat(item, f"{key}.{name}".lstrip(".").lower())
    elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        for number, item in enumerate(value, 1):
            yield from _flat(item, f"{key}[{number}]")
    elif value not in (None, []) and not (key.endswith(".time") and value is True):
        yield key, value


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"[{_text(item)}]" if isinstance(item, list) else _text(item) for item in value)
    if isinstance(value, bool):
        return json.dumps(value)
    return "not given" if value is None else f"{value:.10g}" if isinstance(value, int | float) else str(value)


def _kind(key: str) -> str | None:
    return next((kind for keys, kind in _KIND_OF_KEY if any(fnmatchcase(key, each) for each in keys)), "method")


def _settings(summary: Mapping[str, Any], models: list[str]) -> dict[tuple[str, str], Any]:
    found = {(kind, key): value for key, value in _flat(summary["job"]) if (kind := _kind(key))}
    for model in models:
        found |= {
            ("method", key): value for key, value in _flat(summary["models"][model]["options"], f"models.{model}")
        }
    return found | {("release", "version"): summary["version"]}


def _constants(summary: Mapping[str, Any]) -> dict[tuple[str, str], Any]:
    """As they were used: a material file may have changed under the same name."""
    found = {}
    for material in summary["materials"]:
        where = f" in {material['set']}" if material["set"] else ""
        for constant in material["constants"]:
            at = "" if constant["temperature"] is None else f" at {constant['temperature']:g} °C"
            found["material", f"{constant['name']}{at}{where}"] = constant["value"]
        for key, value in material.get("rupture_curve", {}).items():
            if key not in ("source", "caution"):
                found["material", f"rupture_curve.{key}{where}"] = value
    return found


def _name(path: str) -> str:
    return PureWindowsPath(path).name  # which reads the paths of every system


def _files(summary: Mapping[str, Any]) -> dict[tuple[str, str], list[tuple[str, str]]]:
    """Names and checksums, by what the job uses them for."""
    roles: dict[str, tuple[str, str] | None] = {}
    read = {_name(file["path"]) for file in summary["inputs"]}
    for key, value in _flat(summary["job"]):
        if key.endswith((".history", ".vibration.path", ".vibration.psd")):
            role = ("duty", "files of the duty") if key.startswith("duty.") else None
            patterns = [_name(name) for name in ([value] if isinstance(value, str) else value)]
            matching = [
                name for name in read for pattern in patterns if pattern not in read and fnmatchcase(name, pattern)
            ]
            roles |= dict.fromkeys([*patterns, *matching], role)
        elif key == "plugins":
            roles |= dict.fromkeys(map(_name, value), ("method", "plugin files"))
        elif fnmatchcase(key, "material*.file"):
            roles[_name(value)] = ("material", "material files")
        elif key == "reliability.posterior":
            roles[_name(value)] = None
    results = ("solution", "result files")
    roles |= dict.fromkeys(map(_name, summary["job"]["source"].get("path", ())), results)
    found: dict[tuple[str, str], list[tuple[str, str]]] = {}
    for file in summary["inputs"]:
        name = _name(file["path"])
        if role := roles.get(name, None if name.endswith(".toml") else results):
            found.setdefault(role, []).append((name, file["sha256"]))
    if digest := summary.get("solution_in_memory"):
        found.setdefault(results, []).append(("a solution in memory", digest))
    return found


def _listed(files: list[tuple[str, str]], others: list[tuple[str, str]]) -> str:
    own = [file for file in files if file[1] not in {digest for _, digest in others}] or files
    names = [f"{name} (SHA-256 {digest[:8]})" for name, digest in own[:3]]
    return ", ".join(names) + f" and {len(own) - 3} more" * (len(own) > 3) or "none"


def _alike(a: Any, b: Any) -> bool:
    """As 650 and "1202 F" are."""
    if isinstance(a, str | int | float) and isinstance(b, str | int | float):
        for unit in ("°C", "MPa", "mm"):
            with suppress(InputError):
                return math.isclose(in_own_unit(a, unit), in_own_unit(b, unit), rel_tol=1e-9, abs_tol=1e-300)
    return _text(a).lower() == _text(b).lower()


def _as_flown(job: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The duty, but for its hours, without what never happens and however each loop is begun."""
    blocks = [dict(block) for block in job["duty"]["blocks"] if block["count"]]
    for block in blocks:
        block.pop("name", None)
        if isinstance(loop := block.get("states"), list) and loop:
            k = min(range(len(loop)), key=lambda k: str(loop[k:] + loop[:k]))
            block |= {key: block[key][k:] + block[key][:k] for key in ("states", "holds", "ramps") if key in block}
    text = json.dumps(blocks, ensure_ascii=False).lower()
    used = {name: value for name, value in job.get("states", {}).items() if name.lower() in text}
    flown = {"duty": job["duty"] | {"blocks": blocks, "hours": None}, "states": used}
    return sorted((key, _text(value).lower()) for key, value in _flat(flown) if _kind(key) == "duty")


def _shown(key: str, value: Any, display: Display, units: Mapping[str, str], with_unit: bool) -> str:
    if value is None or (display == METRIC and not with_unit):
        return _text(value)
    constant = key.split()[0]  # as in "youngs_modulus at 650 °C"
    return setting_text(key if "." in constant else f"material.{constant}", value, display, units)


def differences_of(
    a: Mapping[str, Any], b: Mapping[str, Any], models: list[str], display: Display = METRIC
) -> list[Difference]:
    found, units = [], constant_units(a) | constant_units(b)
    files_a, files_b = _files(a), _files(b)
    for role in files_a | files_b:
        first, second = files_a.get(role, []), files_b.get(role, [])
        if [digest for _, digest in first] != [digest for _, digest in second]:
            found.append(Difference(*role, _listed(first, second), _listed(second, first)))
    one, other = _settings(a, models), _settings(b, models)
    used_a, used_b = _constants(a), _constants(b)
    stated = {key.removeprefix("material.") for _, key in one.keys() & other.keys()}
    used = [key for key in used_a if key in used_b and key[1].split()[0] not in stated]
    one, other = one | {key: used_a[key] for key in used}, other | {key: used_b[key] for key in used}
    one_duty = _as_flown(a["job"]) == _as_flown(b["job"])
    for kind, key in one | other:
        values = one.get((kind, key)), other.get((kind, key))
        if not _alike(*values):
            shown = (_shown(key, value, display, units, str in map(type, values)) for value in values)
            idle = kind == "duty" and one_duty and key != "duty.hours"
            found.append(Difference("other" if idle else kind, display.reworded(key), *shown))
    return sorted(found, key=lambda difference: KINDS.index(difference.kind))
