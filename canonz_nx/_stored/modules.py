"""A pickle names each class by its module. These are the modules that have moved."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "_pvalues": "_monte_carlo.pvalues",
    "_results.significance": "_monte_carlo.pvalues",
    "_scoring": "_search.scoring",
}


class _MovedModules:
    """Python asks this finder last, for a module that no file has."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        if package != "canonz_nx" or rest not in _MOVED:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, loader_state=f"{package}.{_MOVED[rest]}")

    def create_module(self, spec: ModuleSpec) -> None:
        """None stands for an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        today = vars(importlib.import_module(module.__spec__.loader_state))
        vars(module).update({k: v for k, v in today.items() if not k.startswith("__")})


def find_moved_modules() -> None:
    sys.meta_path.append(_MovedModules())
