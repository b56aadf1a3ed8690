"""A pickle names each class by its module. These are the modules that have moved."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old module's heir. None if nothing that it held is needed any more.
_MOVED = {
    "_pvalues": "_monte_carlo.pvalues",
    "_results.significance": "_monte_carlo.pvalues",
    "_scoring": "_search.scoring",
    "nulls._dealing": "_weights.dealing",
    "nulls._draws": None,
    "nulls._draws.base": None,
    "nulls._draws.kinds": None,
    "nulls._draws.local": None,
    "nulls._fit": None,
    "nulls._fit.balance": "_weights.balance",
    "nulls._fit.space": "_fits.space",
    "nulls._fit.table": "_fits.table",
    "nulls._local_gravity": "nulls.gravity",
    "nulls._pilots": "_fits.pilots",
    "nulls._signed_weighting": "_weights.signed",
    "nulls._table_gravity": "nulls.gravity",
    "nulls._weighting": "_weights.weighting",
}


class Dropped:
    """Stands in for a class that is gone, so that the rest of its pickle opens."""


class _MovedModules:
    """Python asks this finder last, for a module that no file has."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        if package != "canonz_nx" or rest not in _MOVED:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, loader_state=_MOVED[rest], is_package=True)

    def create_module(self, spec: ModuleSpec) -> None:
        """None stands for an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        heir = module.__spec__.loader_state
        today = vars(importlib.import_module(f"canonz_nx.{heir}")) if heir else {}

        def find(name: str) -> Any:
            if name.startswith("__"):
                raise AttributeError(name)
            return today.get(name, Dropped)

        vars(module)["__getattr__"] = find


def find_moved_modules() -> None:
    sys.meta_path.append(_MovedModules())
