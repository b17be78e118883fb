"""What a run, or a comparison, records about itself in manifest.json.

The fields are the file's keys, so they are part of the stored format. One that older runs lack has a default.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from pydantic import TypeAdapter

from inventory.core.monte_carlo import Sampler
from inventory.core.notes import Notes
from inventory.core.pollutant import Pollutant
from inventory.core.wording import note_as_json, note_from_json
from inventory.emissions.published_factors import pcddf
from inventory.inputs.downloaded import Download
from inventory.model.layers import BOUNDS_NOTE, POPULATION, ROUTES, Layer
from inventory.project.schema.running import Uncertainty
from inventory.spatial.grid import Grid, Window

_ROUNDING = (
    "Bounds and overviews are rounded by up to 0.4%, the air's further bands by 0.05% and its changes by 0.007%. "
    "Emission, population and each layer's first band are not."
)


_adapter: Callable[[type], TypeAdapter] = cache(TypeAdapter)


@dataclass(frozen=True)
class Style:
    """A class reaches up to and including its break. The last has no break, so no cell is ever hidden."""

    breaks: list[float]
    colours: list[str]
    labels: list[str]

    def classify(self, values: np.ndarray) -> np.ndarray:
        """Each value's class, or one past the last for NaN."""
        classes = np.zeros(np.shape(values), np.uint8)
        for limit in np.array(self.breaks, float):
            classes += values > limit
        classes[np.isnan(values)] = len(self.colours)
        return classes


@dataclass(frozen=True)
class NotesRecord:
    facts: list[str]
    assumptions: list[str]
    warnings: list[str]
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, notes: Notes) -> "NotesRecord":
        return cls(list(notes.facts), list(notes.assumptions), list(notes.warnings), list(notes.doubts))


def notes_record(notes: Notes) -> dict[str, list[str]]:
    """For a manifest that is a plain dictionary. It holds the lists themselves, so later notes show too."""
    return {"facts": notes.facts, "assumptions": notes.assumptions, "warnings": notes.warnings}


@dataclass(frozen=True)
class Multiple:
    """A layer that is another one times a constant, and so needs no tiles of its own."""

    of: str
    factor: float


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """What the maps and the report of any result need to know."""

    title: str
    caveat: str
    compared: tuple[int, int] | None  # the years of the change maps
    filled_years: list[int]
    fuels: list[str]
    tef: str
    route: str | None
    grid: Grid
    inset: list[float] | None  # west, south, east and north, in degrees
    inputs: dict[str, str]  # each file's SHA-256, the project file's first
    versions: dict[str, str]
    notes: NotesRecord
    trust: list[str] = field(default_factory=list)  # how far a cell can be trusted, in words
    downloads: list[Download] = field(default_factory=list)
    language: str = "en"  # of the report, the figures and the QGIS project
    is_rounded: bool = False  # its bounds, its overviews and the air's further bands
    multiples: dict[str, Multiple] = field(default_factory=dict)

    @property
    def pollutant(self) -> Pollutant:
        return pcddf(self.tef)

    def as_record(self) -> dict[str, Any]:
        record = _adapter(type(self)).dump_python(self, mode="json")
        # A later comparison repeats these, perhaps in another language.
        repeated = *self.notes.facts, *self.notes.assumptions, *self.notes.warnings, *self.trust
        return record | {"templates": list(map(note_as_json, repeated))}

    def file_tags(self, of_air: bool = True) -> dict[str, str]:
        """What every raster and NetCDF file says about itself."""
        route = self.route if of_air else None
        tags = {
            "title": self.title,
            "caveat": self.caveat,
            "scenario": self.scenario if isinstance(self, RunManifest) else None,
            "tef": self.tef,
            "source": self.versions["pcddf"],
            "concentration_route": route,
            "comment": f"{ROUTES[route]} {BOUNDS_NOTE}" if route else BOUNDS_NOTE,
            "rounding": _ROUNDING if self.is_rounded else None,
            "years_with_filled_fuel_figures": " ".join(map(str, self.filled_years)),
        }
        return {key: value for key, value in tags.items() if value}


@dataclass(frozen=True, kw_only=True)
class RunManifest(Manifest):
    scenario: str | None
    years: list[int]
    formats: list[str]
    blocks: list[Window]  # those with any data; each lies in one square of `block_size`
    layers: list[Layer]
    monthly_shares: dict[int, list[float]]
    # The project file with its defaults filled in. It stays plain data: today's schema would add today's defaults.
    settings: dict[str, Any]
    mapped: list[str] | None = None  # the regions' codes, if not all are
    sector_months: dict[str, list[float]] = field(default_factory=dict)  # of those that do not follow `monthly_shares`
    profiles: dict[str, list[float]] = field(default_factory=dict)  # the congeners' mass shares, by fuel or sector
    outlines: dict[str, str] = field(default_factory=dict)  # a digest of each shape in regions.gpkg, in its order
    people_proxy: dict[int, str] = field(default_factory=dict)
    styles: dict[str, Style] = field(default_factory=dict)

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "RunManifest":
        manifest = _adapter(cls).validate_python(record)
        by_text = {text: text for text in map(note_from_json, record.get("templates", []))}

        def as_notes(texts: list[str]) -> list[str]:
            return [by_text.get(text, text) for text in texts]

        notes = NotesRecord(**{name: as_notes(texts) for name, texts in vars(manifest.notes).items()})
        return replace(manifest, notes=notes, trust=as_notes(manifest.trust))

    @property
    def pollutant(self) -> Pollutant:
        usual = super().pollutant
        return replace(
            usual, profiles={name: pd.Series(own, usual.weights.index) for name, own in self.profiles.items()}
        )

    @property
    def sampler(self) -> Sampler:
        return Uncertainty.model_validate(self.settings["uncertainty"]).sampler

    def repeats(self, layer: Layer) -> bool:
        """Whether every year has the same map, which is then stored once."""
        return layer.name == POPULATION and len(self.years) > 1 and len(set(self.people_proxy.values())) == 1

    def months_of(self, fuel: str, year: int) -> list[float]:
        """Each month's share of a fuel's or sector's year."""
        return self.sector_months.get(fuel, self.monthly_shares[year])

    @property
    def block_size(self) -> int:
        return self.settings["compute"]["block_size"]

    @property
    def hot_spot(self) -> float:
        return self.settings["trends"]["hot_spot"]


@dataclass(frozen=True, kw_only=True)
class ComparisonManifest(Manifest):
    runs: list[str]  # the titles of A and B
