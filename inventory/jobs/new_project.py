"""What a new project consists of, and how it gets into its folder."""

import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from inventory.core.errors import InputError
from inventory.core.wording import listing
from inventory.inputs.project_file import PROJECT_FILE


@dataclass(frozen=True)
class NewProject:
    """Files by their names."""

    texts: dict[str, str]  # the project file among them
    copies: dict[str, Path] = field(default_factory=dict)
    folders: tuple[str, ...] = ()

    def write(self, folder: Path) -> Path:
        """Each file appears whole, and the project file last, so that it never lacks its inputs."""
        require_free(folder, self.texts)
        copies = {name: path for name, path in self.copies.items() if not (folder / name).exists()}
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".pcddf-", dir=folder) as temporary:
                stage = Path(temporary)
                for name, path in copies.items():
                    shutil.copyfile(path, stage / name)
                for name, text in self.texts.items():
                    (stage / name).write_text(text, encoding="utf-8")
                for name in self.folders:
                    (folder / name).mkdir(exist_ok=True)
                for name in sorted([*copies, *self.texts], key=PROJECT_FILE.__eq__):
                    (stage / name).rename(folder / name)
        except OSError as error:
            raise InputError(f"Cannot write to {folder} ({error.strerror}). Choose another folder.") from None
        return folder / PROJECT_FILE


def require_free(folder: Path, names: Iterable[str]) -> None:
    if taken := [name for name in names if (folder / name).exists()]:
        raise InputError(f"{folder} already has {listing(taken)}. Choose another folder.")
