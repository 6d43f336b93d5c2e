"""Tails from a sample of the pairs, against those of every pair."""
import numpy as np
import pytest

from harness import base_study, read_csv
from sampled_studies import DRAWN, FORECAST, STUDIES, TAILS, errors, sampled_and_whole


@pytest.mark.parametrize("name", STUDIES)
def test_sampled_pairs_keep_the_documented_accuracy(gustbid, name):
    sampled, whole = sampled_and_whole(gustbid, STUDIES[name], [1])
    found = errors(sampled, whole)
    assert 0 < found[TAILS].max().max() < 0.01
    assert found.total_std.max() < 1e-4
    np.testing.assert_allclose(sampled.total_ci95, whole.total_ci95, rtol=1e-4)
    of_tails = ["total_p05_ci95", "total_cvar05_ci95"]
    np.testing.assert_allclose((sampled[of_tails] / whole[of_tails]).median(), 1, atol=0.1)
    exact = sampled.columns.drop(["total_std", "total_ci95", *TAILS, *of_tails])
    assert sampled[exact].equals(whole[exact])


@pytest.mark.parametrize("name", ["uneven sizes", "both sides", "six hours"])
def test_ranks_vector_paths_and_company_change_no_bit(gustbid, name):
    def table(*arguments, **options):
        return read_csv(gustbid.run(STUDIES[name], *arguments, **options) / "risk_deviation.csv")
    alone = table()
    assert alone.equals(table("--vector", "portable", ranks=3))
    swept = table("--set", "sweep={market.reserve_price: [39, 36]}").query("case == 1")
    columns = ["total_std", *TAILS]
    np.testing.assert_array_equal(swept[columns], alone[columns])


def test_a_recount_keeps_the_exact_deviation_on_any_ranks(gustbid):
    """Some of these bids have a quantile where revenues are sparse, and are counted again."""
    study = base_study(market={"period_min": 15, "periods": 6}, forecast={**FORECAST, "activation": None},
                       wind={**DRAWN, "turbulence": [0.5]}, frequency={"std_mhz": None},
                       bidding={"model": "multi_resolution"})
    sampled, whole = sampled_and_whole(gustbid, study, [1])
    assert errors(sampled, whole).total_std.max() < 1e-4
    on_three = read_csv(gustbid.run({**study, "sweep": {"seed": [1]}}, ranks=3) / "risk_deviation.csv")
    assert on_three.equals(sampled)


@pytest.mark.release_only
def test_more_pairs_than_a_narrow_counter_holds(gustbid):
    """Activation is not paid, so the tails cannot depend on the number of realisations."""
    study = base_study(market={"activation_price": 0, "activation_penalty": 0, "period_min": 15,
                               "reserve_step_s": 100}, bidding={"risk_limits": [0.3]},
                       wind={"signals": 200000, "turbulence": [0.1], "mean_speed": 14, "mean_power_mw": None})
    runs = [gustbid.run(study, "--set", f"frequency.realisations={count}") for count in (1, 1000000)]
    one, many = (read_csv(out / "risk_deviation.csv") for out in runs)
    assert one.total_std[0] > 0 and one[TAILS].equals(many[TAILS])
