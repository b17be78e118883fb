"""How a site's content and dry flux respond to one input at a time."""

from dataclasses import asdict
from typing import Any

from inventory.atmosphere.deposition import Removal
from inventory.atmosphere.sensitivity import chen_sensitivity
from inventory.core.notes import Notes
from inventory.display import site_figures
from inventory.jobs.studies.study_job import File, Job
from inventory.results.result import Study

_MILD_C = 10


def sensitivity(out: File, base: dict[str, Any], removal: Removal) -> Study:
    """The tables `curves` and `ranking`. `base` holds those arguments of `chen_sensitivity` that the user set."""
    notes = Notes()
    curves, ranking = chen_sensitivity(**base, removal=removal)
    if "temperature_c" in base and base["temperature_c"] < _MILD_C:
        notes.warn(
            "Temperature changes by a share of its value in °C, as in the paper. "
            "Near or below 0 °C its curve and rank mean little."
        )
    return Job("sensitivity").finish(
        {"curves": curves, "ranking": ranking},
        out,
        notes,
        settings=base | asdict(removal),
        write_more=lambda stage: site_figures.draw_sensitivity(stage, curves),
    )
