"""The templates, which escape every user's text."""

import re
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from inventory.display.number_text import chance, number

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")  # XML allows none, escaped or not


def _is_known(value: Any) -> bool:
    return value == value  # NaN alone differs from itself


def _taken_from(key: str, values: dict[str, Any]) -> Any:
    return values[key]


def _asset(name: str) -> Markup:
    """A script or a style sheet, to stand in the page itself."""
    folder = files("xstatic.pkg.leaflet") / "data" if name.startswith("leaflet.") else files(__package__) / "assets"
    return Markup(re.sub(r"//# sourceMappingURL=.*", "", (folder / name).read_text(encoding="utf-8")))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("inventory.display"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        optimized=False,  # each template is used once
    )
    environment.filters |= {"chance": chance, "number": number, "from": _taken_from}
    environment.tests["known"] = _is_known
    environment.globals["asset"] = _asset
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "allow_nan": False, "separators": (",", ":")}
    return environment


def render(template: str, **values: Any) -> str:
    text = _environment().get_template(template).render(**values)
    return _CONTROL_CHARACTERS.sub("", text)
