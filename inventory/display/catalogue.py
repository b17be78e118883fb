"""Each language's file of messages."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from itertools import count

ENGLISH = "en"
BETWEEN_SENTENCES = re.compile(r"(?<=[.?])(?<!et al\.)(?<!St\.) ")
_VALUE = re.compile(r"\{(\d*)\}")


@cache
def message_tables(language: str) -> dict[str, dict[str, str]]:
    text = files("inventory.display").joinpath("messages", f"{language}.toml").read_text(encoding="utf-8")
    return tomllib.loads(text)


@cache
def catalogue(language: str) -> dict[str, str]:
    if language == ENGLISH:
        return {}
    return {message: words for table in message_tables(language).values() for message, words in table.items()}


def filled(message: str, values: tuple[object, ...]) -> str:
    order = count()
    return _VALUE.sub(lambda found: str(values[int(found[1] or next(order))]), message)


def one_after_another(sentences: Iterable[str]) -> str:
    done = ""
    for sentence in sentences:
        done += " " + sentence if done and not done.endswith("。") else sentence
    return done
