"""The algorithms that use a finished run."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterField,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
    QgsProcessingUtils,
)

from .base import Algorithm
from .child import run_pcddf
from .layer_files import vector_settings

_SECTION = "Use a finished run"


class CompareAlgorithm(Algorithm):
    """Maps what changed from run A to run B, and what was avoided. For two years of one run, choose it twice."""

    title = "Compare two runs"
    section = _SECTION

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_run("RUN_A", "Folder of run A")
        self.add_run("RUN_B", "Folder of run B")
        self.addParameter(QgsProcessingParameterString("YEARS", "A year of A and a year of B", optional=True))
        self.add_output()

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        first, second, results = (self.path(parameters, name, context) for name in ("RUN_A", "RUN_B", "OUTPUT"))
        arguments = ["compare", str(first), str(second), "--out", str(results)]
        if years := self.years(parameters, context):
            if len(years) != 2:
                raise QgsProcessingException("Give two years, as in 2014 2021, or none.")
            arguments += ["--years", *years]
        run_pcddf(arguments, feedback)
        return self.finished(results)


class AggregateAlgorithm(Algorithm):
    """Adds up a run's masses, and averages its other maps, over your own polygons, such as river basins."""

    title = "Sum over areas"
    section = _SECTION

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_run("RUN", "Folder of the run")
        polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
        self.addParameter(QgsProcessingParameterVectorLayer("AREAS", "Areas", polygons))
        self.addParameter(QgsProcessingParameterField("KEY", "Their field of names", None, "AREAS"))
        self.add_output(has_report=False)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        layer = self.parameterAsVectorLayer(parameters, "AREAS", context)
        if layer is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, "AREAS"))
        self._areas = vector_settings(layer, Path(QgsProcessingUtils.generateTempFilename("areas.gpkg")), context)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        run, results = (self.path(parameters, name, context) for name in ("RUN", "OUTPUT"))
        key = self.parameterAsString(parameters, "KEY", context)
        arguments = ["aggregate", str(run), str(self._areas["source"]), f"--key={key}", "--out", str(results)]
        if layer := self._areas.get("layer"):
            arguments.append(f"--layer={layer}")
        run_pcddf(arguments, feedback)
        self.results = results
        return {"OUTPUT": str(results)}
