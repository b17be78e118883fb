import pytest

import inventory
from tests.support import PAPERS, mentions, paper

AIR, WEATHER = paper("lin2010_table3_air_pg_m3"), PAPERS / "lin2010_weather.csv"
FORMS = {
    "transposed": AIR.T.rename_axis("sample").to_csv(),
    "long": AIR.unstack().rename_axis(["period", "congener"]).to_frame("value").to_csv(),
    "by CAS number": AIR.set_axis(paper("congeners")["cas"]).to_csv(),
    "short names": AIR.rename(lambda name: name.replace(",", "").replace("Te", "T4")).to_csv(sep=";", decimal=","),
    "in fg": "Results in fg/m3\n" + (AIR * 1000).to_csv(),
    "in fg, in Chinese": "浓度单位fg·m-3\n" + (AIR * 1000).to_csv(),
    "with a footnote": AIR.to_csv() + "Note: detection limits are 0.5 fg/m3\n",
    "with more columns": AIR.assign(**{"WHO2005-TEF": 1, "Recovery (%)": 90, "Q1 (pg TEQ/m3)": 5}).to_csv(),
    "a laboratory's sheet": AIR.assign(TEF=paper("congeners")["i_tef"], LOD=0.001).to_csv()
    + "Total PCDD/Fs,1,1,1,1,,\nI-TEQ,1,1,1,1,,\n",
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_layouts(shop, content):
    study = inventory.site(WEATHER, shop.write("air.csv", content))
    summary = study.tables["summary"]
    assert not study.warnings
    assert summary["teq_pg_m3"][:4].tolist() == pytest.approx([0.381, 0.024, 0.210, 0.493], abs=0.001)


@pytest.mark.parametrize("rule, share", [("zero", 0), ("half", 0.5), ("limit", 1)])
@pytest.mark.parametrize("written", ["<0.004", "ND (0.004)", "ND"])
def test_non_detects(shop, rule, share, written):
    table = (AIR[["Q1"]] * 0).astype(object).assign(lod=0.004 if written == "ND" else "")
    table.iloc[0, 0] = written
    assert (
        inventory.teq_samples(shop.write("air.csv", table.to_csv()), non_detects=rule).tables["teq"]["i-tef"][0]
        == 0.004 * share
    )


@pytest.mark.parametrize(
    "content, words",
    [
        (AIR.iloc[1:].to_csv(), ["2,3,7,8-TeCDD", "all 17"]),
        (AIR.to_csv().replace("21.8", ""), ["row 8", "blank"]),
        (AIR.to_csv().replace("21.8", "ND"), ["row 8", "no limit"]),
        (AIR.to_csv().replace("OCDD", "OCDF"), ["twice"]),
        (AIR.to_csv().replace("Q4", "Q5"), ["no sample for Q4"]),
        ("In pg I-TEQ/m3\n" + AIR.to_csv(), ["already applied"]),
        ("I-TEQ concentrations (pg/m3)\n" + AIR.to_csv(), ["already applied"]),
        ("Air (fg WHO 2005 TEQ/m3)\n" + AIR.to_csv(), ["already applied"]),
        ("Unit: pg/L\n" + AIR.to_csv(), ["no concentration in air"]),
    ],
)
def test_refused_samples(shop, content, words):
    with pytest.raises(inventory.InputError) as error:
        inventory.site(WEATHER, shop.write("air.csv", content), non_detects="half")
    assert mentions(str(error.value), "air.csv", *words)


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("21.0", "294.2", ["row 2", "temperature_c"]),
        (",8\n", ",98\n", ["row 2", "more rain"]),
        ("Q2", "Q1", ["duplicate"]),
        ("Q1,", ",d,°F,ug/m3,mm,d\nQ1,", ["°F"]),
        ("rain_mm", "rain (in)", ['"in"']),
    ],
)
def test_refused_weather(shop, old, new, words):
    with pytest.raises(inventory.InputError) as error:
        inventory.site(shop.write("weather.csv", WEATHER.read_text().replace(old, new)))
    assert mentions(str(error.value), "weather.csv", *words)


def test_summary_rows_and_dates(shop):
    study = inventory.site(
        shop.write("weather.csv", WEATHER.read_text() + "Annual,365,23,200,941,60\n"),
        PAPERS / "lin2010_table3_air_pg_m3.csv",
    )
    assert study.tables["summary"]["days"].iloc[-1] == 365 and mentions(study.warnings, "row 6")
    months = "period,pm10_ug_m3\n2015-07-01,50\n2015-09-01,50\n"
    assert inventory.site(shop.write("weather.csv", months)).tables["summary"]["days"].tolist() == [31, 30, 61]
    with pytest.raises(inventory.InputError, match="Add a column days"):
        inventory.site(shop.write("weather.csv", months + "2015-09-02,50\n"))


def test_teq_refuses_mixed_units(shop):
    with pytest.raises(inventory.InputError, match="fg/m3, pg/m3"):
        inventory.teq_samples(
            shop.write("air.csv", AIR[["Q1", "Q2"]].set_axis(["A (fg/m3)", "B (pg/m3)"], axis=1).to_csv())
        )


def test_a_row_of_units_in_the_weather(shop):
    weather = shop.write("weather.csv", WEATHER.read_text().replace("Q1,", ",-,°C,µg/m³,mm,-\nQ1,"))
    assert inventory.site(weather).tables["summary"]["rain_mm"].iloc[-1] == pytest.approx(941.1)


def test_a_laboratorys_other_rows_are_passed_over_and_listed(shop):
    congeners = AIR[["Q1", "Q2"]].to_csv(sep=";", header=False)
    report = shop.write("report.csv", f"Sample;Q1;Q2\nLab no.;7-1;7-2\nUnit;pg/m3;pg/m3\n{congeners}PCB 126;9;9\n")
    study = inventory.teq_samples(report)
    assert study.tables["teq"]["mass"].tolist() == pytest.approx(AIR[["Q1", "Q2"]].sum().tolist())
    assert any("Lab no., PCB 126" in warning for warning in study.warnings)
