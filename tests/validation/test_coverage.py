"""Coverage of the 95% intervals over many seeds, in designs where wind, frequency or both matter."""
import pytest

from coverage_study import coverage

SEEDS = 1000
DESIGNS = {
    "base prices": (256, 128, {}),
    "forecast error too": (256, 128, {"wind": {"mean_speed": "forecast", "mean_power_mw": None}}),
    "few realisations": (512, 32, {}),
    "activation price 1000": (256, 128, {"market": {"activation_price": 1000}}),
    "few signals": (16, 128, {}),
}


@pytest.mark.parametrize("name", DESIGNS)
def test_coverage(gustbid, name):
    signals, realisations, sections = DESIGNS[name]
    shares = coverage(gustbid, SEEDS, signals, realisations, 200, **sections)
    print(f"\n{name}, {signals} x {realisations}\n{shares.agg(['mean', 'min', 'max']).round(3)}")
    assert shares.mean().between(0.92, 0.975).all(), shares
