"""A sweep's rows equal those of its cases run one by one, whatever work the cases share."""
import itertools
import json

import pandas as pd
import pytest

from harness import base_study, read_csv

SWEEPS = {
    "prices": {"market.reserve_price": [36, 39], "market.activation_price": [40, 880]},
    "rules": {"market.symmetric": [False, True], "market.capacity_rule": ["proportional", "all_or_nothing"]},
    "signals": {"market.energy_price": [33, 38], "frequency.std_mhz": [20, 30], "seed": [1, 2]},
    "sizes": {"wind.signals": [20, 70], "market.reserve_step_s": [10, 30]},
    "precision": {"precision.unavailability_ci95": [0.01, 0.002], "market.reserve_price": [36, 39]},
    "battery": {"battery.capacity_kwh": [0, 10, 80]},
}


@pytest.mark.parametrize("name", SWEEPS)
def test_rows_equal_single_runs(gustbid, name):
    sweep = SWEEPS[name]
    study = base_study(bidding={"risk_limits": [0, 0.2, 1]}, frequency={"realisations": 33},
                       wind={"signals": None if name == "precision" else 50})
    swept = read_csv(gustbid.run({**study, "sweep": sweep}, ranks=2) / "risk_deviation.csv")
    cases = [rows for _, rows in swept.groupby("case")]
    for rows, values in zip(cases, itertools.product(*sweep.values()), strict=True):
        assert [rows[key].iloc[0] for key in sweep] == list(values)
        settings = [f"--set={key}={json.dumps(value)}" for key, value in zip(sweep, values)]
        alone = read_csv(gustbid.run(study, *settings) / "risk_deviation.csv")
        columns = [column for column in alone if column != "case" and not column.startswith("change_")]
        pd.testing.assert_frame_equal(rows[columns].reset_index(drop=True), alone[columns], check_exact=True,
                                      check_dtype=False)


def test_a_recording_is_compared_with_generated_wind_as_an_independent_sample(gustbid):
    """Its sets differ in size: 2 steady hours and 40 gusty ones."""
    speeds = [9 + (step % 2) * (0.1 if step < 8 else 3) for step in range(4 * 42)]
    (gustbid.folder / "mast.csv").write_text("speed\n" + "\n".join(map(str, speeds)))
    winds = [{"signals": 40, "turbulence": [0.1, 0.3]},
             {"file": "mast.csv", "step_s": 900, "classes": [0, 1]}]
    study = base_study(wind=None, market={"reserve_step_s": 900}, bidding={"risk_limits": 0.2},
                       frequency={"realisations": 3}, sweep={"wind": winds})
    table = read_csv(gustbid.run(study) / "risk_deviation.csv")
    first, other = table.actual_total[:2].values, table.actual_total[2:].values
    assert list(table.change_total[2:]) == pytest.approx(other - first, abs=1e-8)
