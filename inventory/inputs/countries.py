"""Countries by their names and codes, from ISO 3166 and as Eurostat and the UN write them."""

import gettext
from functools import cache
from typing import NamedTuple

from inventory.core.errors import InputError, suggestion
from inventory.formats.names import Names

_EUROSTAT_CODES = {"GR": "EL", "GB": "UK"}
# The UN's energy statistics join these with Monaco, San Marino, Svalbard and Liechtenstein.
_UN_CODES = {"FR": "251", "IT": "382", "NO": "579", "CH": "757"}
_OTHER_NAMES = {
    "BN": ["Brunei"],
    "BO": ["Bolivia (Plur. State of)"],
    "CD": ["DR Congo", "Democratic Republic of the Congo", "Dem. Rep. of the Congo"],
    "CF": ["Central African Rep."],
    "CH": ["Switzerland-Liechtenstein"],
    "CI": ["Ivory Coast"],
    "CV": ["Cape Verde"],
    "DE": ["Germany (until 1990 former territory of the FRG)"],
    "FM": ["Micronesia", "Micronesia (Fed. States of)"],
    "FR": ["France-Monaco"],
    "GB": ["Britain", "Great Britain"],
    "HK": ["China, Hong Kong SAR"],
    "IR": ["Iran (Islamic Rep. of)"],
    "IT": ["Italy and San Marino"],
    "KP": ["Korea, Dem.Ppl's.Rep."],
    "KR": ["Republic of Korea"],
    "LA": ["Lao People's Dem. Rep."],
    "MM": ["Burma"],
    "MO": ["China, Macao SAR"],
    "PS": ["Palestine", "State of Palestine"],
    "RU": ["Russia"],
    "SZ": ["Swaziland"],
    "TL": ["East Timor"],
    "TR": ["Turkey"],
    "TZ": ["United Rep. of Tanzania"],
    "VE": ["Venezuela (Bolivar. Rep.)"],
}


class Country(NamedTuple):
    name: str
    iso3: str
    eurostat: str
    un: str
    aliases: tuple[str, ...]  # all its names and codes


# ISO 3166 has no code for it. These are geoBoundaries', Eurostat's and the UN's.
_KOSOVO = Country(name="Kosovo", iso3="XKX", eurostat="XK", un="412", aliases=(
    "Kosovo", "Republic of Kosovo", "Kosovo (under United Nations Security Council Resolution 1244/99)", "科索沃",
    "XKX", "XK", "KOS", "412",
))  # fmt: skip


@cache
def _countries() -> dict[str, Country]:
    import pycountry

    in_chinese = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, languages=["zh_CN"], fallback=True).gettext
    found = {_KOSOVO.iso3: _KOSOVO}
    for listed in pycountry.countries:
        iso2 = listed.alpha_2
        fields = dict(listed)
        name = fields.get("common_name", listed.name)
        eurostat = _EUROSTAT_CODES.get(iso2, iso2)
        un = _UN_CODES.get(iso2, listed.numeric)
        names = [name, listed.name, fields.get("official_name", name), *_OTHER_NAMES.get(iso2, ()), in_chinese(name)]
        aliases = tuple(dict.fromkeys([*names, listed.alpha_3, iso2, eurostat, listed.numeric, un]))
        found[listed.alpha_3] = Country(name=name, iso3=listed.alpha_3, eurostat=eurostat, un=un, aliases=aliases)
    return found


@cache
def _names() -> Names:
    return Names({code: country.aliases for code, country in _countries().items()})


def find_country(words: str) -> Country | None:
    codes = _names().codes(words)
    return _countries()[min(codes)] if len(codes) == 1 else None


def require_country(words: str) -> Country:
    if country := find_country(words.strip()):
        return country
    near = suggestion(words, (country.name for country in _countries().values()))
    raise InputError(f'No country is called "{words}".{near} Give its English name, or its ISO code such as POL.')


def country_names(area: str) -> list[str]:
    """What a statistic's area may be called, its plain name first."""
    country = find_country(area)
    return list(dict.fromkeys([*country.aliases, area])) if country else [area]
