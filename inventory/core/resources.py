"""Where the data that ships with pcddf, and with its `data` extra, lies."""

from importlib.util import find_spec
from pathlib import Path

INSTALL_HINT = (
    'In the pcddf source folder run: pip install ".[{extra}]" --only-binary=:all: '
    "(for a wheel or a git URL, add [{extra}] as the README shows)."
)


def bundled(folder: str) -> Path:
    """`grids` or `boundaries`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def package_folder(name: str) -> Path | None:
    """An installed package's folder, found without importing it."""
    spec = find_spec(name)
    return Path(spec.origin).parent if spec and spec.origin else None
