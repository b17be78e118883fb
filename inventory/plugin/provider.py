"""The plugin's place in the Processing Toolbox."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .child import COMMAND_SETTING
from .making import CheckAlgorithm, CountryAlgorithm, InventoryAlgorithm, RunAlgorithm
from .using import AggregateAlgorithm, CompareAlgorithm


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "pcddf"

    def name(self) -> str:
        return "PCDD/F inventory"

    def load(self) -> bool:
        words = "The pcddf command, if it has moved"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(Setting(self.name(), COMMAND_SETTING, words, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(COMMAND_SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (
            InventoryAlgorithm,
            CountryAlgorithm,
            CheckAlgorithm,
            RunAlgorithm,
            CompareAlgorithm,
            AggregateAlgorithm,
        ):
            self.addAlgorithm(algorithm())


class Plugin:
    provider = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None
