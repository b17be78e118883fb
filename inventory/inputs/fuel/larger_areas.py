"""Areas that hold several of the project's regions, and whose figures the setting `split` shares among them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from inventory.core.errors import InputError, listing
from inventory.core.notes import Notes
from inventory.formats.names import Names, is_total
from inventory.inputs import china
from inventory.inputs.regions import Regions


@dataclass(frozen=True)
class LargerAreas:
    """`split` is true for the project's regions as a whole, or lists those that the whole consists of."""

    regions: Regions
    split: bool | list[str]

    @cached_property
    def _macro_regions(self) -> Names:
        return Names(dict.fromkeys(filter(None, self.regions.unfiltered["macro_region"]), ()))

    def is_group(self, written: str) -> bool:
        """Whether it is a macro-region, or a province of the built-in counties, with a figure to split."""
        return bool(self.split and (self._macro_regions.codes(written) or self.regions.subtotals.codes(written)))

    def members(self, written: str, all_written: Collection[str], place: str, notes: Notes) -> tuple[str, ...] | None:
        """The area's regions, or None if it is no larger area. Any name is the whole's if the table has no other."""
        if not self.split or self.regions.names.codes(written):
            return None
        if self.is_group(written):
            inside = replace(self.regions, table=self.regions.unfiltered).select([written], place)
        elif is_total(written) or len(all_written) == 1:
            inside = self._whole(notes)
        else:
            return None
        return self._kept(inside, written, place)

    def _whole(self, notes: Notes) -> set[str]:
        if isinstance(self.split, list):
            return self.regions.select(self.split, "activity.split")
        codes = set(self.regions.unfiltered["region"])
        if not self.regions.in_china:
            return codes
        notes.assume(
            "A figure for all of China is split among the 31 mainland provinces, as its statistics cover those."
        )
        return {code for code in codes if china.province_of(code) not in china.register()["own_statistics"]}

    def _kept(self, inside: set[str], written: str, place: str) -> tuple[str, ...]:
        """All of them, or none. Those that remained would otherwise get the fuel of the others too."""
        kept = inside & set(self.regions.table["region"])
        if kept and kept != inside:
            names = self.regions.unfiltered.set_index("region")["name"]
            raise InputError(
                f"{place}: the figure for {written or 'the whole'} cannot be split, since regions.only leaves out "
                f"{listing(names[sorted(inside - kept)], 4)}. To map a part, use [grid] around instead. If the figure "
                'is only for the regions that are kept, list them: split = ["...", "..."].'
            )
        return tuple(sorted(kept))
