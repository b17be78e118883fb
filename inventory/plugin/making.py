"""The algorithms that make maps."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputFile,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from .base import Algorithm
from .child import run_pcddf
from .layer_files import raster_settings, vector_settings
from .project_text import project_text, save_project

_SECTION = "Make maps"
# Each choice's words, and its setting.
_CHOICES: dict[str, dict[str, Any]] = {
    "KIND": {"(choose)": None, "People in each pixel": "count", "People per km²": "density"},
    "FACTORS": {"Bound to PM2.5 (Chinese laboratory burns)": None, "All phases (EMEP/EEA Tier 1)": "emep"},
    "MAPS": {"Emission, air, deposition and risk": None, "Emission only": ["emission"]},
    "LANGUAGE": {"English": None, "中文": "zh"},
    "FILL": {"Are an error": None, "Are interpolated": "interpolate", "Are zero": "zero"},
}
_SATURATION = 500


class InventoryAlgorithm(Algorithm):
    """Makes maps from a table of fuel use, a population raster and the regions that the table names.

    The table can be a spreadsheet or an official statistic as it was downloaded. For China's provinces, leave the
    regions empty. Your choices are saved as project.toml, which you can edit and run again.
    """

    title = "Make an inventory"
    section = _SECTION

    def initAlgorithm(self, config: Any = None) -> None:
        add = self.addParameter
        polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
        add(QgsProcessingParameterFile("FUEL", "Table of fuel use"))
        add(
            QgsProcessingParameterVectorLayer(
                "REGIONS", "Regions, unless they are China's provinces", polygons, optional=True
            )
        )
        add(
            QgsProcessingParameterField(
                "KEY", "Their field that the table names them by", None, "REGIONS", optional=True
            )
        )
        add(QgsProcessingParameterRasterLayer("POPULATION", "Population"))
        add(self._choice("KIND", "Its values are"))
        add(self._choice("FACTORS", "Emission factors of coal and biomass"))
        add(self._choice("LANGUAGE", "Language of the results"))
        advanced = self.add_advanced
        advanced(QgsProcessingParameterString("TITLE", "Title", optional=True))
        advanced(QgsProcessingParameterString("YEARS", "Years, if not all", optional=True))
        advanced(self._choice("MAPS", "Maps"))
        advanced(QgsProcessingParameterNumber("RESOLUTION", "Cell size in metres", defaultValue=1000, minValue=10))
        advanced(QgsProcessingParameterBoolean("SATURATION", "Dense cities burn less per head", defaultValue=True))
        advanced(QgsProcessingParameterString("FUEL_NAME", "Fuel, if the table does not say", optional=True))
        advanced(QgsProcessingParameterString("UNIT", "Unit, if the table does not say", optional=True))
        advanced(QgsProcessingParameterString("SHEET", "Sheet, if there are several", optional=True))
        advanced(self._choice("FILL", "Gaps in a region's years"))
        advanced(
            QgsProcessingParameterBoolean("SPLIT", "Split a national figure among the regions", defaultValue=False)
        )
        self.add_output("Folder for the project file and the results")
        self.addOutput(QgsProcessingOutputFile("PROJECT", "Project file"))

    def _choice(self, name: str, words: str) -> QgsProcessingParameterEnum:
        return QgsProcessingParameterEnum(name, words, list(_CHOICES[name]), defaultValue=0)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """Layers can be read only here, on the main thread."""
        self._project = self.path(parameters, "OUTPUT", context) / "project.toml"
        try:
            self._project.parent.mkdir(parents=True, exist_ok=True)
            text = project_text(self._settings(parameters, context), self._project.parent)
            if kept := save_project(self._project, text):
                feedback.pushInfo(f"The earlier project file is kept as {kept.name}.")
        except OSError as error:
            raise QgsProcessingException(
                f"The project file could not be saved: {error}. Choose another place."
            ) from None
        return True

    def _settings(self, parameters: dict[str, Any], context: Any) -> dict[str, dict[str, Any]]:
        def text(name: str) -> str | None:
            return self.parameterAsString(parameters, name, context).strip() or None

        def chosen(name: str) -> Any:
            return list(_CHOICES[name].values())[self.parameterAsEnum(parameters, name, context)]

        def is_ticked(name: str) -> bool:
            return self.parameterAsBoolean(parameters, name, context)

        if chosen("KIND") is None:
            raise QgsProcessingException(
                "Choose what the population's values are. WorldPop and GHS-POP mostly hold people in each pixel."
            )
        regions = self._regions(parameters, context, key=text("KEY"))
        population = raster_settings(self.parameterAsRasterLayer(parameters, "POPULATION", context))
        tables = {
            "": {
                "title": text("TITLE"),
                "language": chosen("LANGUAGE"),
                "years": list(map(int, self.years(parameters, context))) or None,
            },
            "[regions]": regions,
            "[grid]": {
                "name": "china-1km" if regions["source"] == "china" else None,
                "resolution": self.parameterAsInt(parameters, "RESOLUTION", context),
            },
            "[[activity]]": {
                "source": self.path(parameters, "FUEL", context),
                "fuel": text("FUEL_NAME"),
                "unit": text("UNIT"),
                "sheet": text("SHEET"),
                "fill": chosen("FILL"),
                "split": is_ticked("SPLIT") or None,
            },
            "[proxies.population]": {**population, "kind": chosen("KIND")},
            "[output]": {"layers": chosen("MAPS")},
        }
        for fuel in "coal", "biomass":
            tables[f"[fuels.{fuel}]"] = {
                "factor": chosen("FACTORS") and f"emep-{fuel}",
                "saturation": _SATURATION if is_ticked("SATURATION") else None,
            }
        return tables

    def _regions(self, parameters: dict[str, Any], context: Any, key: str | None) -> dict[str, Any]:
        layer = self.parameterAsVectorLayer(parameters, "REGIONS", context)
        if layer is None and parameters.get("REGIONS"):
            raise QgsProcessingException(self.invalidSourceError(parameters, "REGIONS"))
        if layer is None:
            return {"source": "china"}
        if key is None:
            raise QgsProcessingException("Choose the regions' field that holds the names or codes of the fuel table.")
        copy = self._project.with_name(f"{self._project.stem}_regions.gpkg")
        return {**vector_settings(layer, copy, context), "key": key}

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        results = self._project.parent
        run_pcddf(["run", str(self._project), "--out", str(results)], feedback)
        return {**self.finished(results), "PROJECT": str(self._project)}


class CountryAlgorithm(Algorithm):
    """Downloads a country's boundaries, population and household fuel use, saves a project, and maps it.

    This needs the internet. The fuel figures are national ones, split among the regions.
    """

    title = "Start from a country"
    section = _SECTION

    def initAlgorithm(self, config: Any = None) -> None:
        self.addParameter(QgsProcessingParameterString("COUNTRY", "Country's name or ISO code"))
        self.addParameter(QgsProcessingParameterString("YEARS", "Years, if not the latest", optional=True))
        self.add_output("New folder for the project and its results")

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        folder = self.path(parameters, "OUTPUT", context)
        country = self.parameterAsString(parameters, "COUNTRY", context)
        years = [f"--years={year}" for year in self.years(parameters, context)]
        run_pcddf(["init", str(folder), f"--country={country}", *years], feedback)
        run_pcddf(["run", str(folder), "--out", str(folder / "results")], feedback)
        return {**self.finished(folder / "results"), "OUTPUT": str(folder)}


class CheckAlgorithm(Algorithm):
    """Reads a project and all its files, and lists what is wrong and what was understood. Nothing is written."""

    title = "Check a project"
    section = _SECTION

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_project()

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        run_pcddf(["check", str(self.path(parameters, "PROJECT", context))], feedback)
        return {}


class RunAlgorithm(Algorithm):
    """Computes a project's maps, tables and report. Earlier results in the folder stay until the new ones are whole."""

    title = "Run a project"
    section = _SECTION

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_project()
        self.addParameter(QgsProcessingParameterString("SCENARIO", "One of its scenarios", optional=True))
        self.add_output()

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        results = self.path(parameters, "OUTPUT", context)
        arguments = ["run", str(self.path(parameters, "PROJECT", context)), "--out", str(results)]
        if scenario := self.parameterAsString(parameters, "SCENARIO", context):
            arguments.append(f"--scenario={scenario}")
        run_pcddf(arguments, feedback)
        return self.finished(results)
