"""The map layers: their names, units and meaning."""

import re
from dataclasses import dataclass, replace

from inventory.atmosphere.quantities import Quantity
from inventory.chemistry.congeners import CONGENERS
from inventory.core.pollutant import Pollutant

TOTAL, LOWER, UPPER = "total", "lower", "upper"
EMISSION, POPULATION, CHANGE, PERCENT = "emission", "population", "change", "percent"
CONCENTRATION = Quantity("concentration")
_MONTHS = "January February March April May June July August September October November December"

ROUTES = {
    "inventory": "Outdoor air from this inventory's sources alone, by a screening plume model with no terrain or wind "
    "direction. It is not the air beside a stove, which can hold a thousand times more, nor that from all sources.",
    "particulates": "Outdoor air from all sources, estimated from particulate matter with locally fitted lines "
    "(Chen et al. 2018). It does not depend on this inventory's emissions, and it mistakes desert dust for pollution.",
    "raster": "Concentrations from the project's own raster. They do not depend on this inventory's emissions.",
}
BOUNDS_NOTE = (
    "Bounds hold the error of fuel use and emission factors only, not that of the proxy or the dispersion model."
)


@dataclass(frozen=True)
class Layer:
    """`units` is for people; `cf_units` is for programs, and holds a sum over the period rather than a rate.

    These fields are stored in a run's manifest.
    """

    name: str
    title: str
    units: str
    cf_units: str
    summed: bool = False  # over time; otherwise a mean
    bands: tuple[str, ...] = (TOTAL,)
    kind: str = ""  # the plain layer that this one is a month or a congener of, or its own name
    month: int | None = None
    congener: int | None = None

    @property
    def quantities(self) -> dict[str, Quantity]:
        """What the air model must compute for this layer. Empty for a layer that is not of the air."""
        needs = _PLAIN[self.kind].needs if self.kind in _PLAIN else {}
        return {name: quantity._replace(month=self.month, congener=self.congener) for name, quantity in needs.items()}

    @property
    def is_air(self) -> bool:
        return bool(self.quantities)

    def in_month(self, month: int) -> "Layer":
        """`month` is counted from 0."""
        return replace(
            self,
            name=f"{self.name}_month{month + 1:02}",
            title=f"{self.title} in {_MONTHS.split()[month]}",
            units=self.units.removesuffix(" yr-1"),
            bands=(TOTAL,),
            month=month,
        )

    def of_congener(self, congener: str) -> "Layer":
        return replace(
            self,
            name=f"{self.name}_{re.sub(r'[,-]', '', congener)}",
            title=f"{self.title} of {congener}",
            bands=(TOTAL,),
            congener=CONGENERS.index.get_loc(congener),
        )

    def changes(self) -> tuple["Layer", "Layer"]:
        title = f"{self.title}, change"
        return (
            Layer(f"{self.name}_change", title, self.units, self.cf_units, kind=CHANGE),
            Layer(f"{self.name}_change_percent", f"{title} in percent", "%", "%", kind=PERCENT),
        )

    def variables(self) -> dict[str, str]:
        """Each band's variable name in NetCDF, Zarr and xarray."""
        names = {}
        for number, band in enumerate(self.bands):
            plain = band if re.fullmatch(r"[A-Za-z0-9_]+", band) else f"band{number + 1}"
            names[band] = self.name if band == TOTAL else f"{self.name}_{plain}"
        return names

    def attributes(self, band: str) -> dict[str, str]:
        detail = {TOTAL: "", LOWER: ", 2.5% bound", UPPER: ", 97.5% bound"}.get(band, f", {band}")
        attributes = {"long_name": f"{self.title}{detail} ({self.units})", "units": self.cf_units}
        if band in (LOWER, UPPER):
            attributes["comment"] = BOUNDS_NOTE
        return attributes


@dataclass(frozen=True)
class _Plain:
    """A layer that a project can ask for. In `units`, {teq} stands for the scheme's label."""

    title: str
    units: str
    cf_units: str
    needs: dict[str, Quantity]  # by the names under which its formula gets them
    summed: bool = False
    bands: tuple[str, ...] = (TOTAL,)
    has_bounds: bool = False


_PLAIN = {
    EMISSION: _Plain("Emission", "µg {teq} km-2 yr-1", "ug km-2", needs={}, summed=True, has_bounds=True),
    "concentration": _Plain(
        "Air concentration", "fg {teq} m-3", "fg m-3", needs={TOTAL: CONCENTRATION}, has_bounds=True
    ),
    "deposition": _Plain(
        "Deposition",
        "pg {teq} m-2 yr-1",
        "pg m-2",
        needs={"dry": Quantity("dry"), "wet": Quantity("wet")},
        summed=True,
        bands=(TOTAL, "dry", "wet"),
        has_bounds=True,
    ),
    "ecr": _Plain(
        "Excess cancer risk", "lifetime cases per million people", "1e-6", needs={TOTAL: CONCENTRATION}, has_bounds=True
    ),
    "particle_fraction": _Plain(
        "Share on particles", "fraction of {teq}", "1", needs={TOTAL: CONCENTRATION, "particle": Quantity("particle")}
    ),
    "content": _Plain("PM2.5-bound content", "ng {teq} g-1", "ng g-1", needs={TOTAL: Quantity("content")}),
    "dose": _Plain(
        "Adult inhalation dose",
        "pg {teq} kg-1 day-1",
        "pg kg-1 day-1",
        needs={TOTAL: CONCENTRATION},
        bands=(TOTAL, "child"),
    ),
}

LAYER_NAMES = tuple(_PLAIN)
# Stored beside the others, for the people in hot spots and in a user's own areas.
POPULATION_LAYER = Layer(POPULATION, "Population", "people per cell", "1", kind=POPULATION)


def plain_layers(pollutant: Pollutant) -> dict[str, Layer]:
    return {
        name: Layer(
            name=name,
            title=plain.title,
            units=plain.units.format(teq=pollutant.label),
            cf_units=plain.cf_units,
            summed=plain.summed,
            bands=plain.bands,
            kind=name,
        )
        for name, plain in _PLAIN.items()
    }


def may_have_bounds(layer: Layer) -> bool:
    return _PLAIN[layer.name].has_bounds
