"""Finds the modules of a package, so that adding a block, an asset or a setting never means editing a list."""

import importlib
import pkgutil
from types import ModuleType


def modules_of(package: str) -> list[ModuleType]:
    """The package's own modules, imported in alphabetical order, without subpackages and private modules."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    names = sorted(module.name for module in found if not module.ispkg and not module.name.startswith("_"))
    return [importlib.import_module(f"{package}.{name}") for name in names]
