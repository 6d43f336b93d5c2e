"""Promises against real masts, turbines and farms. tests/validation/plant.py prints the whole comparison."""
import pytest

import real_plant as real

pytestmark = [pytest.mark.release_only, pytest.mark.usefixtures("shared_data")]


@pytest.mark.parametrize("site", ["pcwg1", "pcwg3", "MRG_T01"])
def test_promises_hold_on_weeks_that_the_fit_has_not_seen(gustbid, site):
    one_percent, five_percent = real.real_risks(gustbid, site, "site")
    assert 0.004 < one_percent < 0.016 and 0.035 < five_percent < 0.07


def test_a_real_turbines_power_has_its_mean_and_deviation(gustbid):
    bins = real.turbine_figures(gustbid, *real.halves(real.records_of("MRG_T01"))[0], real.MARGE,
                                range(6, 13), 48)
    partial = bins[bins.speed <= 9]
    assert partial["std"] @ partial.records == pytest.approx(partial.real_std @ partial.records, rel=0.1)
    assert bins["mean"].tolist() == pytest.approx(bins.real_mean.tolist(), abs=0.025 * 1.9)


def test_a_large_farm_varies_slowly_and_needs_its_storage(gustbid):
    modelled = real.farm_figures(real.modelled_farm(gustbid, 1, 160))
    assert modelled["slow_share"] > 0.8
    assert 1 < modelled["storage_min"] / real.farm_figures(real.real_farm(1)[0])["storage_min"] < 1.6
