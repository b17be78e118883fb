"""Every word for a unit or a multiple, against SciPy's constants and the units' definitions."""

import numpy as np
import pytest
from scipy import constants as si

from inventory.core.scale_words import find_multiplier
from inventory.core.unit_words import air_unit, deposition_unit, factor_unit, fuel_factor_unit, fuel_unit, named_scheme
from inventory.inputs.weather.field_units import convert

TCE, TOE = 7e9 * si.calorie_IT, 1e10 * si.calorie_IT  # in J
WATT_HOUR = si.hour
KILOGRAMS = {
    "kg|kilogram|kilograms|千克|公斤": 1,
    "t|tn|ton|tons|tonne|tonnes|metric ton|metric tonnes|吨|公吨|Mg": si.metric_ton,
    "kt|Gg|kilotonnes|kton|ktonnes|千吨|thousand t|ths t|thousands of tonnes|1000 t|'000 t|10^3 t|1e3 t": 1e6,
    "万吨|ten thousand tons|10^4 t|10⁴ t|10 000 tons": 1e7,
    "Mt|Tg|megatonnes|Mtonnes|百万吨|million tonnes": 1e9,
    "千万吨": 1e10,
    "亿吨": 1e11,
    "billion t": 1e12,
    "百亿吨": 1e13,
    "short ton|short tons": si.short_ton,
    "long ton|long tons": si.long_ton,
}
JOULES = {
    "kJ|千焦|千焦耳": si.kilo,
    "MJ|兆焦|兆焦耳": si.mega,
    "GJ|gigajoules|吉焦": si.giga,
    "TJ|terajoule|太焦": si.tera,
    "PJ|petajoules|拍焦": si.peta,
    "kWh|kilowatt-hours": si.kilo * WATT_HOUR,
    "MWh|megawatt hour": si.mega * WATT_HOUR,
    "GWh|gigawatt-hour": si.giga * WATT_HOUR,
    "TWh|terawatt-hours": si.tera * WATT_HOUR,
    "Btu|British thermal units": si.Btu_IT,
    "MMBtu|million Btu": 1e6 * si.Btu_IT,
    "billion Btu": 1e9 * si.Btu_IT,
    "trillion Btu": 1e12 * si.Btu_IT,
    "kgce|千克标准煤|公斤标煤": TCE / 1e3,
    "tce|tonnes of coal equivalent|tons of standard coal equivalent|t SCE|ton standard coal|吨标准煤|吨标煤": TCE,
    "ktce": 1e3 * TCE,
    "万吨标准煤": 1e4 * TCE,
    "Mtce": 1e6 * TCE,
    "toe|tonnes of oil equivalent": TOE,
    "ktoe": 1e3 * TOE,
    "Mtoe": 1e6 * TOE,
}
PREFIXES = {
    "f": si.femto,
    "p": si.pico,
    "n": si.nano,
    "u": si.micro,
    "µ": si.micro,
    "μ": si.micro,
    "m": si.milli,
    "": 1,
}
MULTIPLES = {
    "tens|x10": 1e1,
    "hundreds|Hundert|centaines|cientos|x100|百吨": 1e2,
    "thousands|thous|thsd|ths|Tsd.|Tausend|tys.|tysiące|tis.|tisíc|milliers|miles|milhares|migliaia|duizend|tusen|"
    "tusind|tuhat|ezer|mii|ribu|nghìn|ngàn|тыс.|тис.|χιλιάδες|ألف|آلاف|천|千|kilo|mil|1k|'000|10^3": 1e3,
    "ten thousand|10 thousand|万|萬|10^4": 1e4,
    "hundred thousand|lakh|十万": 1e5,
    "millions|Millionen|millones|milhões|miljoen|milioni|mill|Mio.|mln|juta|triệu|млн|миллионов|백만": 1e6,
    "百万|mega|1e6": 1e6,
    "ten million|crore|千万": 1e7,
    "hundred million|亿|億": 1e8,
    "billions|bn|milliards|Mrd.|mld|млрд|十亿": 1e9,
    "万亿": 1e12,
}


def each(table):
    return {words: size for forms, size in table.items() for words in forms.split("|")}


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def test_masses_of_fuel():
    for words, kg in each(KILOGRAMS).items():
        assert fuel_unit(words)[:2] == ("kg", close(kg)), words


def test_energies_of_fuel():
    """A tonne of coal equivalent is rounded to 29.31 GJ."""
    for words, joules in each(JOULES).items():
        is_coal = round(np.log10(joules / TCE), 9).is_integer()
        assert fuel_unit(words)[:2] == ("gj", close(joules / si.giga, 1e-4 if is_coal else 1e-9)), words


@pytest.mark.parametrize("prefix", PREFIXES)
def test_masses_of_dioxin(prefix):
    grams = PREFIXES[prefix]
    for unit, per, size, scheme in [
        (factor_unit(f"{prefix}g/t"), "kg", grams / 1000, None),
        (factor_unit(f"{prefix}g I-TEQ TJ-1"), "gj", grams / 1000, "i-tef"),
        (air_unit(f"{prefix}g/m³"), "m3", grams, None),
    ]:
        assert (unit.per, unit.grams, unit.scheme) == ((per,), close(size), scheme)


@pytest.mark.parametrize("written", ["ng/kg", "ng kg-1", "ng/kg fuel", "ng per kg", "µg/t", "µg/Mg waste"])
def test_fuels_and_sectors_read_a_factor_alike(written):
    assert [factor_unit(written).grams, fuel_factor_unit(written).grams] == [close(si.nano)] * 2


def test_areas_and_periods_of_deposition():
    days = {"d|day|天|日": 1, "week": si.week / si.day, "month|月": 365 / 12, "y|yr|year|a|annum|年": si.year / si.day}
    for period, length in each(days).items():
        for side, metres in {"cm": si.centi, "m": 1, "km": si.kilo}.items():
            expected = close(si.nano / metres**2 / length)
            assert deposition_unit(f"ng/{side}2/{period}").grams == expected
            assert deposition_unit(f"ng {period}-1 {side}-2").grams == expected


def test_multiples():
    assert {words: getattr(find_multiplier(words), "size", None) for words in each(MULTIPLES)} == each(MULTIPLES)


def test_names_of_schemes():
    schemes = {
        "I-TEQ|I-TEF|iteq": "i-tef",
        "WHO1998-TEQ|WHO-98 TEQ": "who1998",
        "WHO(2005)-TEQ|WHO05-TEQ": "who2005",
        "WHO 2022 TEQ": "who2022",
        "TEQ|WHO-TEQ": None,
    }
    assert {words: named_scheme(f"pg {words}/m3") for words in each(schemes)} == each(schemes)


FEBRUARY = 28 * si.day
WEATHER = {
    "wind_speed": {"m/s|m s-1|m s**-1": 1, "km/h|kmh": si.kmh, "mph": si.mph, "knots": si.knot, "0.1 m/s": 0.1},
    "mixing_height": {"m": 1, "km": si.kilo, "ft|feet": si.foot},
    "precipitation": {
        "mm|毫米|kg m-2|kg/m2|mm/month|mm/mon|毫米/月": 1,
        "cm": 10,
        "m": 1000,
        "in|inch|inches": si.inch / si.milli,
        "0.1 mm": 0.1,
        "kg m-2 s-1|mm/s": FEBRUARY,
        "mm/h|mm/hr|mm per hour": FEBRUARY / si.hour,
        "mm/d|mm day-1|毫米/日|毫米/天": FEBRUARY / si.day,
        "mm/yr|mm/y|mm/a|mm per year|mm per annum|毫米/年": FEBRUARY / si.year,
    },
    "rain_days": {"days|d|天": 1, "days/year": FEBRUARY / si.year},
    "pm25": {"µg/m3|ug m-3": 1, "mg/m3": 1e3, "ng/m3": 1e-3, "kg m-3": 1e9},
}


@pytest.mark.parametrize("field", WEATHER)
def test_units_of_weather(field):
    for unit, size in each(WEATHER[field]).items():
        assert convert(field, np.full((12, 1), 7.0), unit, "")[1, 0] == close(7 * size), unit


def test_temperatures():
    scales = {"K|kelvin|degK": "K", "°C|degC|C|celsius|centigrade|摄氏度|℃": "C", "°F|degrees F|fahrenheit": "F"}
    for unit, scale in each(scales).items():
        assert convert("temperature", np.array([[71.0]]), unit, "") == close(si.convert_temperature(71, scale, "C")), (
            unit
        )
