"""The report, the figures and the QGIS project in Chinese."""

import html
import pickle
import re

import pytest
from matplotlib.text import Text

import inventory
from inventory.core.wording import listing, note
from inventory.display import plotting
from inventory.display.catalogue import catalogue
from inventory.display.language import Words
from tests.display.english import display_messages, note_sentences
from tests.settings.declared import covers
from tests.support import ALL_LAYERS, box, mentions, require

CHINESE = Words("zh", {"Tibet": "西藏自治区"})


def english_in(text):
    """Three plain words in a row."""
    return re.findall(r"\b[a-z]{2,} [a-z]{2,} [a-z]{2,}\b", text)


def test_the_catalogue_has_every_message_with_all_its_values():
    messages = catalogue("zh")
    assert not [each for each in display_messages() + note_sentences() if each not in messages and each.strip("{} ")]
    for message, translation in messages.items():
        numbers = [int(number or i) for i, number in enumerate(re.findall(r"\{(\d*)\}", translation))]
        assert sorted(numbers) == list(range(message.count("{}"))), message


@pytest.mark.parametrize(
    "english, chinese",
    [
        (
            "No figure for coal in any year in Tibet, St. Kitts: it is missing, not zero, and totals leave it out.",
            "西藏自治区、St. Kitts在任何年份都没有煤的数据：这是缺失而不是零，合计中不含这部分。",
        ),
        ("Deposition in July, change", "沉降量（7月）的变化"),
        ("low: 1 to 10", "低：1 至 10"),
        (
            "From 2010 to 2019, by our own survey. Check its unit.",
            "From 2010 to 2019, by our own survey. 请核对其单位。",
        ),
    ],
)
def test_text_that_was_stored_without_its_template(english, chinese):
    assert CHINESE.of(english) == chinese and Words().of(english) == english


def test_a_notes_values_are_never_taken_for_its_words():
    """Matching the finished sentence would cut it at each of these names."""
    names = ["Bosnia and Herzegovina", "Tibet", "Co. Cork", "Stoke in Kent"]
    said = note(
        "No figure for {} in any year in {}: it is missing, not zero, and totals leave it out.", "coal", listing(names)
    )
    assert said.startswith("No figure for coal in any year in Bosnia and Herzegovina, Tibet, Co. Cork, Stoke in Kent:")
    assert CHINESE.of(said).startswith(
        "Bosnia and Herzegovina、西藏自治区、Co. Cork、Stoke in Kent在任何年份都没有煤的数据"
    )
    assert CHINESE.of(pickle.loads(pickle.dumps(said))) == CHINESE.of(said)


def test_a_stored_doubt_is_repeated_from_its_template(shop):
    shop.regions({"Co. Cork": box(0, 0, 10, 10)})
    shop.fuel([("Co. Cork", 2021, "coal", 7e6)])
    run = shop.run(language="zh")
    inventory.compare(run.path, run.path, shop.folder / "compared")
    assert "煤在 2021 年于Co. Cork排放 3,710 g" in (shop.folder / "compared" / "report.html").read_text(
        encoding="utf-8"
    )


@pytest.mark.parametrize("own", ["Survey of households, Hebei", "The source of coal is CEADs data.", "A Tier 2 factor"])
def test_a_users_own_text_stays(own):
    assert CHINESE.of_own(own) == own
    assert CHINESE.of_own("Comparison: Household PCDD/F, China") == "对比：民用燃烧二噁英排放清单：中国"


def test_a_long_list_is_translated():
    items = range(30)
    english = "Only " + ", ".join(f"North {i} of coal in East and West" for i in items) + " is mapped."
    assert re.findall(r"\d+", CHINESE.of(english)) == list(map(str, items))


@covers("language")
@pytest.mark.slow
def test_no_english_is_left(shop, monkeypatch):
    require(plotting.chinese_fonts(), "no Chinese font is installed")
    drawn = []
    draw = Text.draw
    monkeypatch.setattr(Text, "draw", lambda text, renderer: (drawn.append(text.get_text()), draw(text, renderer)))
    shop.fuel([("West", 2020, "biomass", 1), ("West", 2021, "biomass", 3)])
    shop.write("national.csv", "region,year,fuel,amount,unit\nTotal,2020,coal,5,kt\n")
    shop.write("plants.csv", "name,sector,lon,lat,amount,unit\nKiln,J,10.1,52.05,1.5,g\n")
    settings = {
        "language": "zh",
        "activity": [{"source": "fuel.csv"}, {"source": "national.csv", "split": True, "fill": "interpolate"}],
        "points": [{"source": "plants.csv"}],
        "fuels": {"coal": {"factor": "emep-coal", "saturation": 500}},
        "air": None,
        "uncertainty": {"draws": 100},
    }
    result = shop.run(**settings, output=ALL_LAYERS)
    other = shop.run("other", **settings, output={"layers": "emission", "figures": "png"})
    inventory.compare(result, other, shop.folder / "compared")
    for page in shop.out / "report.html", shop.out / "inventory.qgs", shop.folder / "compared" / "report.html":
        text = re.sub(
            r'<(style|script|wkt)>.*?</\1>|"status":"[^"]*"', "", page.read_text(encoding="utf-8"), flags=re.DOTALL
        )
        assert not english_in(html.unescape(text)) and "排放量" in text
    assert not english_in("\n".join(drawn)) and {"合计缺少某种燃料或部门", "历年排放量", "煤"} <= set(drawn)
    assert mentions(result.warnings, "No figure for biomass") and "coal" in set(result.emissions["fuel"])


def test_figures_without_a_chinese_font(shop, monkeypatch):
    monkeypatch.setattr(plotting, "chinese_fonts", list)
    result = shop.run(language="zh", output={"layers": "emission", "figures": "png"})
    assert mentions(result.warnings, "Noto Sans CJK", "they are in English")
    with pytest.raises(inventory.InputError, match="need a font"):
        inventory.figures(result, shop.folder / "figures")
