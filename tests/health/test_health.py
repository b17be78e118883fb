import numpy as np
import pytest
import xarray as xr

from inventory import health
from inventory.health.risk import stove_exposure


def test_stove_side_risks():
    table = stove_exposure()
    assert (table["ecr"] * 1e5).round(1).tolist() == [9.5, 3.1]
    assert (table["ecr_sd"] * 1e5).round(1).tolist() == [7.2, 1.7]
    assert (table["ecr"] / 2.88e-5).round(1).tolist() == [3.3, 1.1]  # the paper's ratios to industrial workers
    assert table["risk_class"].tolist() == ["moderate", "moderate"]


def test_qin_doses():
    table = health.exposure([0.2881, 0.8205])
    assert table["adult_dose_pg_kg_day"].tolist() == pytest.approx([0.0382, 0.1090], abs=1e-4)
    assert table["child_dose_pg_kg_day"].tolist() == pytest.approx([0.0493, 0.1403], abs=1e-4)
    assert table.loc[0, ["adult_intake_pg_kg_day", "child_intake_pg_kg_day"]].tolist() == pytest.approx(
        [1.46, 1.89], abs=0.01
    )
    assert table["adult_who_range"].tolist() == ["within", "above"]


def test_classes_for_scalars_arrays_and_xarray():
    risks = [5e-7, 5e-6, 5e-5, 5e-4, np.nan]
    names = ["negligible", "low", "moderate", "high", "unknown"]
    assert [health.risk_class(risk) for risk in risks] == health.risk_class(risks).tolist() == names
    assert health.risk_class(xr.DataArray(risks, dims="x")).isel(x=3) == "high"
    assert health.excess_cancer_risk(xr.DataArray([1.0]), 60, 1.5e-4)[0] == pytest.approx(20 * 0.75 / 60 * 1.5e-4)


def test_lists_masks_and_labels():
    assert health.total_intake([0.0261, 0.0522]) == pytest.approx([1, 2])
    assert health.risk_class(np.ma.array([1e-7, -9999], mask=[0, 1])).tolist() == ["negligible", "unknown"]
    dose = health.qin_daily_dose(xr.DataArray([1.0], name="concentration", attrs={"units": "pg m-3"}))
    assert (dose.name, dose.attrs) == (None, {})
