"""CSV tables that open rightly in a spreadsheet."""

import re
from functools import lru_cache
from pathlib import Path

import pandas as pd

from inventory.results.stage import Stage

# A spreadsheet would run text that starts like this, so an apostrophe is written before it.
_FORMULA_START = r"'*[=+\-@\t\r]"
_TEXT_COLUMNS = (
    "region",
    "name",
    "local_name",
    "macro_region",
    "source",
    "group",
    "plant",
    "fuel",
    "appliance",
    "moved_from",
    "errs_with",
    "sector",
    "points",
    "proxy",
    "spread_by",
    "input",
    "caveat",
)


@lru_cache(maxsize=1000, typed=True)
def _as_text(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = re.sub(r"\r\n?", "\n", value)  # a lone carriage return would be left unquoted, and end the row
    return f"'{text}" if re.match(_FORMULA_START, text) else text


def write_table(stage: Stage, name: str, table: pd.DataFrame, caveat: str = "") -> None:
    table = table.assign(caveat=caveat) if caveat else table.copy()
    for column in table.columns.difference(table.select_dtypes(["number", "bool"]).columns):
        table[column] = table[column].map(_as_text)
    text = table.rename(columns=_as_text).to_csv(index=False, float_format="%.14g", lineterminator="\n")
    # Excel needs the byte-order mark to show Chinese; plain ASCII is safer without it.
    stage.write_text(name, text, "ascii" if text.isascii() else "utf-8-sig")


def read_table(path: Path) -> pd.DataFrame:
    """One that `write_table` wrote."""
    table = pd.read_csv(
        path, encoding="utf-8-sig", dtype=dict.fromkeys(_TEXT_COLUMNS, str), keep_default_na=False, na_values=[""]
    )
    for column in table.columns.intersection(_TEXT_COLUMNS):
        table[column] = table[column].fillna("").str.replace(f"^'({_FORMULA_START})", r"\1", regex=True)
    return table
