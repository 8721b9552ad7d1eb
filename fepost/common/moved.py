"""Import paths of release 0.1.0 that its signatures, interfaces or built-in plugins led others to use."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {f"fepost.{name}": f"fepost.common.{name}" for name in ("jit", "progress", "schema", "status", "units")}
_MOVED |= {
    f"fepost.{name}": f"fepost.formats.{name}"
    for name in ("elements", "series", "solution_file", "stored_field", "text")
}
_MOVED["fepost.mechanics.fields"] = "fepost.mechanics.tensor_arrays"


def _present_name(name: str) -> str | None:
    return next((new + name[len(old) :] for old, new in _MOVED.items() if f"{name}.".startswith(f"{old}.")), None)


class _Forwarder:
    """An old path gives the very same module, so that no class exists twice."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _present_name(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(str(_present_name(module.__name__)))


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _Forwarder())
