"""Matching what a table calls a region to its code. Spelling is never guessed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache

from inventory.core.errors import InputError, suggestion
from inventory.core.spelling import languages, plain, without_brackets
from inventory.core.wording import listing

_SUFFIX = re.compile(r"(province|prov|sheng|municipality|autonomousregion|zizhiqu|specialadministrativeregion|sar)$")
_TOTALS = {
    "total", "all", "sum", "national", "nation", "nationaltotal", "grandtotal", "country",
    "china", "mainlandchina", "chinatotal",
    "全国", "中国", "合计", "总计", "总量", "全国总计", "全国合计", "全省",
}  # fmt: skip


@lru_cache(maxsize=100_000)
def is_total(words: str) -> bool:
    return any(plain(form) in _TOTALS for form in (words, without_brackets(words), *languages(words)))


def loose_key(words: str) -> str:
    """Codes lose the zeros and decimals that spreadsheets add or drop."""
    number = re.fullmatch(r"'?0*(\d+)(?:[.,]0+)?", words)
    return number[1] if number else plain(words)


def _parts(words: str) -> list[str]:
    """The two names in "河北 Hebei" or "Hebei (130000)"; nothing if there is only one."""
    if both := languages(words):
        return both
    bracketed = re.match(r"(.+?) ?\((.+)\)$", words)
    return list(bracketed.groups()) if bracketed else []


class Names:
    def __init__(self, aliases: Mapping[str, Iterable[str]]) -> None:
        """`aliases` gives every name of each code."""
        self._exact: dict[str, set[str]] = defaultdict(set)
        self._loose: dict[str, set[str]] = defaultdict(set)
        for code, names in aliases.items():
            for name in filter(None, (code, *names)):
                self._exact[name].add(code)
                self._loose[loose_key(name)].add(code)
        self._exact.update({code: {code} for code in aliases})
        self._loose.pop("", None)
        self._answers: dict[str, set[str]] = {}

    def codes(self, words: str) -> set[str]:
        """Every region that the words could mean."""
        if words not in self._answers:
            self._answers[words] = self._look_up(words)
        return self._answers[words]

    def has_code(self, words: str) -> bool:
        """Whether the words are a code itself, and not merely one of its aliases."""
        return any(loose_key(code) == loose_key(words) for code in self.codes(words))

    def _look_up(self, words: str) -> set[str]:
        if found := self._exact.get(words):
            return found
        for key in loose_key(words), _SUFFIX.sub("", plain(words)):
            if found := self._loose.get(key):
                return found
        found_in = [self.codes(part) for part in _parts(words) if part]
        if not (found_in and all(found_in)):
            return set()
        # Parts that contradict each other leave the name ambiguous.
        return set.intersection(*found_in) or set.union(*found_in)

    def require(self, words: str, place: str, cure: str = "") -> str:
        codes = self.codes(words)
        if len(codes) > 1:
            raise InputError(
                f'{place}: "{words}" could be any of the regions {listing(sorted(codes))}. Write its code instead.'
            )
        if not codes:
            near = suggestion(words, self._exact) or f" The regions include {listing(self._exact, 5)}."
            raise InputError(f'{place}: no region or boundary is called "{words}".{near} {cure or "Correct the name."}')
        return next(iter(codes))
