"""Gridded inventories of dioxins (PCDD/Fs) from household fuel, with deposition and cancer risk.

`run` does it all. `estimate`, `downscale`, `disperse` and `risk` are its steps, on frames and xarray.
The formulas are in `inventory.chemistry`, `inventory.atmosphere`, `inventory.health` and `inventory.emissions`.
Whatever a package's `__all__` does not list is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from inventory.core.errors import InputError, RunError

if TYPE_CHECKING:
    from inventory.core.inventory import Inventory
    from inventory.jobs.aggregate import aggregate
    from inventory.jobs.check import check
    from inventory.jobs.compare import compare
    from inventory.jobs.disperse import disperse
    from inventory.jobs.downscale import Downscaler, downscale
    from inventory.jobs.estimate import estimate
    from inventory.jobs.evaluate import evaluate
    from inventory.jobs.export import export
    from inventory.jobs.figures import figures
    from inventory.jobs.init import init
    from inventory.jobs.qgis_plugin import qgis_plugin
    from inventory.jobs.risk import risk
    from inventory.jobs.run import run
    from inventory.jobs.studies.fits import fit_partitioning, fit_pm10
    from inventory.jobs.studies.laboratory_study import factors, teq_samples
    from inventory.jobs.studies.site_study import site
    from inventory.results.result import Result, Study, open_run

__all__ = [
    "Downscaler",
    "InputError",
    "Inventory",
    "Result",
    "RunError",
    "Study",
    "aggregate",
    "check",
    "compare",
    "disperse",
    "downscale",
    "estimate",
    "evaluate",
    "export",
    "factors",
    "figures",
    "fit_partitioning",
    "fit_pm10",
    "init",
    "open_run",
    "qgis_plugin",
    "risk",
    "run",
    "site",
    "teq_samples",
]

# Each name's module is loaded on first use, so that `pcddf --help` answers at once.
_MODULES = {
    "Downscaler": "jobs.downscale",
    "Inventory": "core.inventory",
    "Result": "results.result",
    "Study": "results.result",
    "aggregate": "jobs.aggregate",
    "check": "jobs.check",
    "compare": "jobs.compare",
    "disperse": "jobs.disperse",
    "downscale": "jobs.downscale",
    "estimate": "jobs.estimate",
    "evaluate": "jobs.evaluate",
    "export": "jobs.export",
    "factors": "jobs.studies.laboratory_study",
    "figures": "jobs.figures",
    "fit_partitioning": "jobs.studies.fits",
    "fit_pm10": "jobs.studies.fits",
    "init": "jobs.init",
    "open_run": "results.result",
    "qgis_plugin": "jobs.qgis_plugin",
    "risk": "jobs.risk",
    "run": "jobs.run",
    "site": "jobs.studies.site_study",
    "teq_samples": "jobs.studies.laboratory_study",
}
_SCIENCE = ("atmosphere", "chemistry", "emissions", "health")


def __getattr__(name: str) -> Any:
    if name in _SCIENCE:
        return import_module(f"{__name__}.{name}")
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
