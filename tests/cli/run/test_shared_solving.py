"""Workers solve a share of the bids, and nothing tells that they did."""
import pytest

from harness import CONFIGS

SMALL = ["wind.signals=32", "frequency.realisations=4"]
STUDIES = {
    "day": [*SMALL, "bidding.solver=breakpoint"],
    "tomorrow": ["wind.signals=32", "bidding.in_sample_signals=16"],
    "certified": [*SMALL, "bidding.calibration_signals=20", "sweep={market.reserve_price: [34, 36, 39]}"],
    "plant": [*SMALL, "bidding.in_sample_signals=32"],
    "models": SMALL,
    "own-data": ["bidding.model=multi_resolution", "sweep={market.reserve_price: [34, 39]}"]}


@pytest.mark.parametrize("name", STUDIES)
def test_three_ranks_give_the_bids_and_warnings_of_one(gustbid, name):
    arguments = ["run", CONFIGS / f"{name}.yaml", "--quiet", *(f"--set={each}" for each in STUDIES[name])]
    alone, shared = gustbid(*arguments, "-o", "alone"), gustbid(*arguments, "-o", "shared", ranks=3)
    assert alone.stderr == shared.stderr
    assert name != "certified" or "certify no reserve" in alone.stderr
    assert (gustbid.folder / "alone/bids.csv").read_text() == (gustbid.folder / "shared/bids.csv").read_text()
