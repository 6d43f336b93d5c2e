"""Valid studies that likely mean something else get a warning, and users' text cannot steer a terminal."""
import re

import pytest

from harness import base_study, read_csv
from own_data import FIXED, bids_of, check, gusts, small_study, write_series


def test_an_availability_is_a_risk_limit_from_the_other_end(gustbid):
    by_risk = bids_of(gustbid, small_study(bidding={"risk_limits": [0.05, 0.1]}))
    study = small_study(bidding={"availability": [0.9, 0.95]})
    assert bids_of(gustbid, study).equals(by_risk) and "warning" not in check(gustbid, study)
    assert bids_of(gustbid, small_study(), "--set", "bidding.availability=[0.9, 0.95]").equals(by_risk)
    both = small_study(bidding={"availability": [0.9], "risk_limits": [0.1]})
    assert re.search("availability.*risk_limits|risk_limits.*availability", gustbid.refuse(both))


@pytest.mark.parametrize("bidding, remedy", [
    ({"risk_limits": [0.9, 0.99]}, "bidding.availability: [0.9]"),
    ({"availability": 0.1}, "bidding.risk_limits: [0.1]"),
    ({"risk_limits": [0.1, 0.9]}, None), ({"risk_limits": [1]}, None)])
def test_limits_that_look_upside_down(gustbid, bidding, remedy):
    said = check(gustbid, small_study(bidding=bidding))
    assert remedy in said if remedy else "warning" not in said


def test_a_date_beside_a_dated_recording_is_no_replay(gustbid):
    study = small_study(wind={"file": "mast.csv"}, bidding=FIXED, forecast=None, market={"day": "2024-01-01"})
    for days, warned in ((3, True), (1, False)):
        write_series(gustbid, "mast.csv", gusts([8] * 24 * days, 1))
        assert ("no replay" in check(gustbid, study)) == warned


@pytest.mark.parametrize("sections, words", [
    ({"market": {"reserve_step_s": 3600, "imbalance_min": 60}, "wind": {"turbulence": 0.3}}, "no turbulence"),
    ({"market": {"activation_curve": "nordic_fcr_n"}}, "synthetic frequency is Continental"),
    ({"forecast": {"histogram": {"probability": [0.5, 0.5]}}}, "`distribution` is the model"),
    ({
        "market": {"symmetric": True}, "bidding": {
            "model": "fixed", "bids": [{"energy_mw": 0, "reserve_mw": 3}]}}, "more reserve than the 2.65 MW"),
    ({"forecast": {"power_mw": [0.04]}}, "Steady wind gives no power between"),
    ({"wind": {"file": "mast.csv", "deviations_about": 12}}, "hardly any period near"), ])
def test_assumptions_that_do_not_fit_are_named(gustbid, sections, words):
    write_series(gustbid, "mast.csv", gusts([3] * 4, 1))
    assert words in check(gustbid, small_study(**sections))


def test_control_characters_reach_neither_terminal_nor_tables(gustbid):
    names = [f"a{control}[31m.csv" for control in ("\x1b", "\x9b", "\x7f", "\x07", "\r")]
    for name in names:
        write_series(gustbid, name, gusts([8, 9], 1))
    study = base_study(name="x\x1b]0;t\x07", wind=None, bidding={"risk_limits": [0.1]},
                       market={"reserve_step_s": 60}, frequency={"realisations":
                                                                 2}, sweep={"wind.file": names})
    path = gustbid.write_study(study)
    texts = [
        gustbid(*words, status=None, text=False, errors=None)
        for words in (["check", path], ["run", path, "-o", "out"], ["bid", path, "-o", "o\x1bt"],
                      ["check", "no\x9bne.yaml"])]
    assert [done.returncode for done in texts] == [0, 0, 0, 2]
    files = [file.read_bytes() for file in (gustbid.folder / "out").glob("*.*") if file.suffix != ".h5"]
    for content in [*files, *(done.stdout + done.stderr for done in texts)]:
        assert not re.search("[\x00-\x08\x0b-\x1f\x7f-\x9f]", content.decode())
    assert read_csv(gustbid.folder / "out" / "bids.csv")["wind.file"][0] == "a?[31m.csv"
