"""Promises against real masts, turbines and farms, and against synthetic twins whose laws are known.

tests/validation/plant.py prints the whole comparison with the real ones.
"""
import pytest

import real_plant as real

pytestmark = pytest.mark.release_only


@pytest.fixture
def site(request):
    if not request.param.startswith("synthetic"):
        request.getfixturevalue("shared_data")
    return request.param


@pytest.mark.parametrize("site", ["synthetic_mast", "synthetic_turbine", "pcwg1", "pcwg3", "MRG_T01"],
                         indirect=True)
def test_promises_hold_on_weeks_that_the_fit_has_not_seen(gustbid, site):
    one_percent, five_percent = real.real_risks(gustbid, site, "site")
    assert 0.004 < one_percent < 0.016 and 0.035 < five_percent < 0.07
    if site.startswith("synthetic"):  # judged on every reading, with no law assumed
        assert [one_percent, five_percent] == pytest.approx(real.LIMITS, rel=0.2)


@pytest.mark.parametrize("site", ["synthetic_turbine", "MRG_T01"], indirect=True)
def test_a_turbines_power_has_its_mean_and_deviation(gustbid, site):
    bins = real.turbine_figures(gustbid, *real.halves(real.records_of(site))[0], real.MARGE,
                                range(6, 13), 48)
    partial = bins[bins.speed <= 9]
    assert partial["std"] @ partial.records == pytest.approx(partial.real_std @ partial.records, rel=0.1)
    assert bins["mean"].tolist() == pytest.approx(bins.real_mean.tolist(), abs=0.025 * 1.9)


def test_a_farm_that_obeys_the_models_laws_gets_its_own_figures(gustbid):
    modelled = real.farm_figures(real.modelled_farm(gustbid, "synthetic", 512))
    assert modelled == pytest.approx(real.farm_figures(real.real_farm("synthetic")[0]), rel=0.15)


def test_a_large_farm_varies_slowly_and_needs_its_storage(gustbid, shared_data):
    modelled = real.farm_figures(real.modelled_farm(gustbid, 1, 160))
    assert modelled["slow_share"] > 0.8
    assert 1 < modelled["storage_min"] / real.farm_figures(real.real_farm(1)[0])["storage_min"] < 1.6
