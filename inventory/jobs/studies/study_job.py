"""What the jobs on a researcher's own tables share: finding their files, and writing their results."""

from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from inventory.core.errors import require_choice
from inventory.core.notes import Notes
from inventory.formats.files import Folder, split_part
from inventory.formats.in_memory import Source
from inventory.inputs.project_file import as_toml
from inventory.inputs.samples.amounts import match_samples, read_samples
from inventory.project.schema.common import TableSettings
from inventory.project.validation import checked
from inventory.results.csv_tables import write_table
from inventory.results.manifest import notes_record
from inventory.results.provenance import input_hashes
from inventory.results.result import Study
from inventory.results.stage import Stage, staged

File = str | PathLike[str]
TableSource: TypeAlias = File | pd.DataFrame


@dataclass(frozen=True)
class Job:
    """`encoding` and `decimal` hold for all its tables. `folder` remembers which files were read."""

    kind: str
    encoding: str | None = None
    decimal: str | None = None
    folder: Folder = field(default_factory=lambda: Folder(Path.cwd()))

    def named(self, table: TableSource, argument: str) -> str:
        """A path as it is, and a frame by the name of its argument."""
        return self.folder.name_for(table, argument)

    def source(self, file: str, **choices: Any) -> tuple[Source, TableSettings]:
        if self.decimal:
            require_choice(self.decimal, ".,", "decimal mark")
        name, sheet = split_part(file)
        given = as_toml({"sheet": sheet, "encoding": self.encoding, "decimal": self.decimal} | choices, (), self.folder)
        return self.folder.file(name), checked(TableSettings, given, self.kind)

    def air_samples(self, file: str, non_detects: str, labels: list[str], partner: str, notes: Notes) -> pd.DataFrame:
        """Congeners in pg/m3 for each of `labels`, which are the rows of the table `partner`."""
        path, settings = self.source(file)
        samples = read_samples(path, settings, non_detects, notes, in_air=True)
        spare = len(samples.columns) - len(labels)
        if spare > 0:
            notes.warn(
                "{} samples of {} have no row in {} and are not used.", spare, Path(file).name, Path(partner).name
            )
        return match_samples(samples, labels, Path(file).name, Path(partner).name)

    def finish(
        self,
        tables: dict[str, pd.DataFrame],
        out: File | None,
        notes: Notes,
        *,
        settings: dict[str, Any],
        caveat: str = "",
        write_more: Callable[[Stage], None] | None = None,
    ) -> Study:
        """With `out`, write the tables, whatever `write_more` adds, and a manifest that records `settings`."""
        if out is not None:
            with staged(Path(out), self.kind) as stage:
                for name, table in tables.items():
                    write_table(stage, f"{name}.csv", table, caveat)
                if write_more:
                    write_more(stage)
                stage.commit(
                    {"settings": settings, "inputs": input_hashes(self.folder.used), "notes": notes_record(notes)}
                )
        return Study(tables, notes.assumptions, notes.warnings, notes.facts)
