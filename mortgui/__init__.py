"""MortGUI: stochastic mortality models and longevity risk. docs/scripting.md describes this interface."""

from typing import TYPE_CHECKING, Any

from mortgui.errors import InputError
from mortgui.version import VERSION as __version__

if TYPE_CHECKING:
    from mortgui.api import (
        Basis,
        Dataset,
        MortalityData,
        MortalityTable,
        Scale,
        analyse,
        example,
        example_all,
        fit,
        open_project,
        read,
        read_all,
        read_curve,
        read_experience,
        read_members,
        read_scale,
        read_table,
        simulate,
        write_scenarios,
    )

__all__ = [
    "Basis", "Dataset", "InputError", "MortalityData", "MortalityTable", "Scale", "__version__", "analyse", "example",
    "example_all", "fit", "open_project", "read", "read_all", "read_curve", "read_experience", "read_members",
    "read_scale", "read_table", "simulate", "write_scenarios",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that importing any part of the package does not import all of it.
    if name not in __all__:
        raise AttributeError(f"module 'mortgui' has no attribute '{name}'")
    from importlib import import_module

    return getattr(import_module("mortgui.api"), name)


def __dir__() -> list[str]:
    return __all__
