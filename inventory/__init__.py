"""Gridded inventories of dioxins (PCDD/Fs) from household fuel, with deposition and cancer risk.

The formulas are in `inventory.chemistry`, `inventory.atmosphere`, `inventory.health` and `inventory.emissions`.
Whatever a package's `__all__` does not list is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from inventory.errors import InputError, RunError

if TYPE_CHECKING:
    from inventory.pipeline.aggregate import aggregate
    from inventory.pipeline.compare import compare
    from inventory.pipeline.example import init
    from inventory.pipeline.export import export
    from inventory.pipeline.figures import figures
    from inventory.pipeline.fits import fit_partitioning, fit_pm10
    from inventory.pipeline.laboratory import factors, teq_samples
    from inventory.pipeline.result import Result, Study, open_run
    from inventory.pipeline.run import run
    from inventory.pipeline.site import site
    from inventory.pipeline.sizing import check

__all__ = [
    "InputError",
    "Result",
    "RunError",
    "Study",
    "aggregate",
    "check",
    "compare",
    "export",
    "factors",
    "figures",
    "fit_partitioning",
    "fit_pm10",
    "init",
    "open_run",
    "run",
    "site",
    "teq_samples",
]

# Loaded on first use, so that `pcddf --help` answers at once.
_MODULES = {"Result": "result", "Study": "result", "open_run": "result", "check": "sizing", "init": "example"}
_MODULES |= {"factors": "laboratory", "teq_samples": "laboratory", "fit_partitioning": "fits", "fit_pm10": "fits"}


def __getattr__(name: str) -> Any:
    if name in ("atmosphere", "chemistry", "emissions", "health"):
        return import_module(f"{__name__}.{name}")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.pipeline.{_MODULES.get(name, name)}"), name)


def __dir__() -> list[str]:
    return __all__
