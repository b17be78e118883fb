"""What all the algorithms share."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputHtml,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)

from .loading import load_results


class Algorithm(QgsProcessingAlgorithm):
    """A subclass's name is its id, and its docstring is its help."""

    title = ""
    section = ""
    results: Path | None = None  # the folder to load once it is written

    def name(self) -> str:
        return type(self).__name__.replace("Algorithm", "").lower()

    def displayName(self) -> str:
        return self.title

    def group(self) -> str:
        return self.section

    def groupId(self) -> str:
        return self.section.split()[0].lower()

    def shortHelpString(self) -> str:
        return "\n".join(" ".join(paragraph.split()) for paragraph in (self.__doc__ or "").split("\n\n"))

    def createInstance(self) -> Algorithm:
        return type(self)()

    def add_advanced(self, parameter: QgsProcessingParameterDefinition) -> None:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def add_project(self) -> None:
        self.addParameter(QgsProcessingParameterFile("PROJECT", "Project file", fileFilter="Projects (*.toml)"))

    def add_run(self, name: str, words: str) -> None:
        self.addParameter(QgsProcessingParameterFile(name, words, behavior=QgsProcessingParameterFile.Behavior.Folder))

    def add_output(self, words: str = "Folder for the results", has_report: bool = True) -> None:
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", words))
        if has_report:
            self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))

    def path(self, parameters: dict[str, Any], name: str, context: Any) -> Path:
        is_output = self.parameterDefinition(name).isDestination()
        read = self.parameterAsFileOutput if is_output else self.parameterAsFile
        return Path(read(parameters, name, context)).absolute()

    def years(self, parameters: dict[str, Any], context: Any) -> list[str]:
        words = self.parameterAsString(parameters, "YEARS", context)
        if not re.fullmatch(r"[\s,，;]*(\d{4}([\s,，;]+|$))*", words):
            raise QgsProcessingException(f'The years are "{words}". List each of them, as in 2014 2021.')
        return re.findall(r"\d{4}", words)

    def finished(self, results: Path) -> dict[str, str]:
        self.results = results
        return {"OUTPUT": str(results), "REPORT": str(results / "report.html")}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, str]:
        """Layers can be added only here, on the main thread."""
        if self.results and context.project():
            load_results(self.results, context.project())
        return {}
