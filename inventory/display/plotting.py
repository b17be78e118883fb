"""What all matplotlib figures share: fonts, a footnote and saving. No global setting of matplotlib is changed."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import matplotlib
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from inventory.display.atlas import Atlas
from inventory.display.catalogue import ENGLISH
from inventory.display.language import Words

_CHINESE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "SimHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "WenQuanYi Zen Hei",
)
_FIRST_CHINESE_CHARACTER = "\u2e80"
_FOOTNOTE_LETTERS = 150  # to a line
_DPI = 250
_MARGIN_INCHES = 0.1
_PNG_LEVEL = 2
WIDTH_INCHES = 7.2  # two columns of a journal


class Files(Protocol):
    """Such as a command's stage."""

    def path(self, name: str) -> Path: ...


@cache
def chinese_fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in _CHINESE_FONTS if name in installed][:1]


def lacking_font(language: str) -> str:
    """The problem, if there is one."""
    if language == ENGLISH or chinese_fonts():
        return ""
    return "Figures in Chinese need a font such as Noto Sans CJK. Install one, and delete matplotlib's font cache."


def drawable(atlas: Atlas) -> Atlas:
    return replace(atlas, words=Words()) if lacking_font(atlas.words.language) else atlas


def _wrapped(text: str) -> str:
    """A line may end after any Chinese character, which is twice as wide as a letter."""
    lines, width = [""], 0
    for piece in re.findall(
        f"[{_FIRST_CHINESE_CHARACTER}-\uffff][，。；：）]?|[^ {_FIRST_CHINESE_CHARACTER}-\uffff]* ?", text
    ):
        size = len(piece) + sum(character >= _FIRST_CHINESE_CHARACTER for character in piece)
        if width + size > _FOOTNOTE_LETTERS:
            lines.append("")
            width = 0
        lines[-1] += piece
        width += size
    return "\n".join(lines)


def legible(name: str, fallback: str) -> str:
    """The fallback, if the name is Chinese and no font here can draw it."""
    is_chinese = any(character >= _FIRST_CHINESE_CHARACTER for character in name)
    return fallback if is_chinese and not chinese_fonts() else name


@contextmanager
def figure(stage: Files, name: str, formats: Sequence[str], height: float, footnote: str = "") -> Iterator[Figure]:
    settings = {
        "font.family": ["DejaVu Sans", *chinese_fonts()],
        "font.size": 8,
        "text.parse_math": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "pdf.fonttype": 42,
        "hatch.linewidth": 0.4,
    }
    with matplotlib.rc_context(settings), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        page = Figure(figsize=(WIDTH_INCHES, height), dpi=_DPI, layout="constrained")
        yield page
        if footnote.strip():
            page.text(0.01, -0.005, _wrapped(footnote.strip()), fontsize=6, color="#555555", va="top")
        _save(page, stage, name, formats)


def _save(page: Figure, stage: Files, name: str, formats: Sequence[str]) -> None:
    """The page is laid out here once, where `savefig` would draw all of it twice for each format."""
    FigureCanvasAgg(page)
    ConstrainedLayoutEngine().execute(page)
    page.set_layout_engine(None)
    box = page.get_tightbbox().padded(_MARGIN_INCHES)
    for suffix in formats:
        options: dict[str, Any] = {"pil_kwargs": {"compress_level": _PNG_LEVEL}} if suffix == "png" else {}
        page.savefig(
            stage.path(f"{name}.{suffix}"), format=suffix, dpi=_DPI, bbox_inches=box, facecolor="white", **options
        )
