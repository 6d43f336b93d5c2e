"""A checkpoint that a release has stored resumes in every later one."""
import shutil
import struct
import zlib

import pandas as pd
import pytest

from harness import ROOT, base_study, read_csv

SAMPLES = ROOT / "tests" / "formats"
HEADER = struct.Struct("=24sQQ")


def resume(gustbid, name, checkpoint=None, command="run", table="risk_deviation.csv", ranks=None):
    """What the resumed job said, its table, and that of an unbroken job."""
    study = SAMPLES / f"{name}.yaml"
    resumed = gustbid.folder / "resumed"
    resumed.mkdir()
    (resumed / "checkpoint.bin").write_bytes(checkpoint or (SAMPLES / f"{name}.bin").read_bytes())
    said = gustbid(command, study, "-o", resumed, "--resume", ranks=ranks).stderr
    return said, read_csv(resumed / table), read_csv(gustbid.run(study, command=command) / table)


def assert_same(table, unbroken):
    """A run's columns that are newer than the samples are empty in their finished cases."""
    released = set(read_csv(SAMPLES / "results_v2" / "risk_deviation.csv"))
    columns = [name for name in unbroken if name in released or "wind_set" not in unbroken]
    pd.testing.assert_frame_equal(table[columns], unbroken[columns], rtol=1e-12, atol=1e-12)


def assert_goes_on(said, table, unbroken):
    assert "resuming from" in said and "begins again" not in said and "afresh" not in said
    assert_same(table, unbroken)


def stored_fields(path=SAMPLES / "checkpoint_v3.bin"):
    """The sample of format 3, read as the manual describes it."""
    payload = zlib.decompress(path.read_bytes()[HEADER.size:])
    items, at = [], 0
    while at < len(payload):
        length, present = struct.unpack_from("=QQ", payload, at)
        assert present == 1
        items.append(payload[at + 16:at + 16 + length])
        at += 16 + length + -length % 8
    return {name[:-1].decode(): values for name, values in zip(items[::2], items[1::2])}


def checkpoint_of(fields):
    items = [item for name, values in fields.items() for item in (name.encode() + b"\0", values)]
    payload = b"".join(struct.pack("=QQ", len(item), 1) + item + bytes(-len(item) % 8) for item in items)
    return HEADER.pack(b"gustbid checkpoint\n", 3, len(payload)) + zlib.compress(payload)


def without(name):
    fields = stored_fields()
    del fields[name]
    return checkpoint_of(fields)


@pytest.mark.parametrize("name, ranks",
                         [("v1", None), ("v1", 2), ("v1_rare", None), ("v2", None), ("v2_search", None),
                          ("v2_recorded", None), ("v3", None)])
def test_a_stored_checkpoint_ends_like_an_unbroken_run(gustbid, name, ranks):
    assert_goes_on(*resume(gustbid, f"checkpoint_{name}", ranks=ranks))


@pytest.mark.parametrize("name, table", [("season", "backtest_bids.csv"), ("curves", "offer_curves.csv"),
                                         ("curves", "frontier.csv")])
def test_a_stored_checkpoint_of_a_backtest_ends_like_an_unbroken_replay(gustbid, name, table):
    assert_goes_on(*resume(gustbid, f"checkpoint_v2_{name}", command="backtest", table=table))


@pytest.mark.parametrize("name", ["checkpoint_v1_battery", "checkpoint_v1_bids"])
def test_a_checkpoint_of_corrected_results_starts_afresh(gustbid, name):
    said, table, unbroken = resume(gustbid, name)
    assert "have since been corrected: starting afresh" in said
    assert_same(table, unbroken)


@pytest.mark.parametrize("unit, corrected", [("EUR/MWh", False), ("snt/kWh", True)])
def test_a_checkpoint_of_a_file_that_was_misread_starts_afresh(gustbid, unit, corrected):
    rows = "".join(f"2024-03-14 {hour}:00,3\n" for hour in range(24))
    (gustbid.folder / "prices.csv").write_text(f"time,price [{unit}]\n{rows}")
    study = base_study(market={"day": "2024-03-14", "reserve_price": {"file": "prices.csv"}},
                       bidding={"risk_limits": [0.1]}, wind={"signals": 2000}, frequency={"realisations": 2})
    command = ("run", gustbid.write_study(study), "-o", gustbid.folder / "out", "--resume", "--time-limit",
               0.001)
    gustbid(*command, status=75)
    path = gustbid.folder / "out" / "checkpoint.bin"
    path.write_bytes(checkpoint_of({**stored_fields(path), "corrections": bytes(8)}))
    assert ("since been corrected" in gustbid(*command, status=75).stderr) == corrected


def test_a_correction_that_does_not_touch_the_study_keeps_its_checkpoint(gustbid):
    older = checkpoint_of({**stored_fields(), "corrections": bytes(8)})
    assert_goes_on(*resume(gustbid, "checkpoint_v3", older))


def test_unknown_fields_are_passed_over_and_the_known_ones_are_used(gustbid):
    fields = {"outcomes.novelty": b"12345", **stored_fields(), "novelties.count": bytes(24)}
    marked = struct.pack("=d", 1234.5)
    fields["outcomes.opportunity_cost"] = marked + fields["outcomes.opportunity_cost"][8:]
    said, table, unbroken = resume(gustbid, "checkpoint_v3", checkpoint_of(dict(reversed(fields.items()))))
    unbroken.loc[0, "opportunity_cost"] = 1234.5
    assert_goes_on(said, table, unbroken)


def test_a_missing_result_stays_empty_in_the_finished_cases_only(gustbid):
    said, table, unbroken = resume(gustbid, "checkpoint_v3", without("outcomes.opportunity_cost"))
    assert "has no opportunity_cost, which stays empty" in said
    finished = unbroken["wind.mean_speed"] == 9
    assert_same(table, unbroken.assign(opportunity_cost=unbroken.opportunity_cost.mask(finished)))


@pytest.mark.parametrize("field", ["bid_tallies.energy", "step_failures", "grids.centre"])
def test_work_that_lacks_a_sum_begins_again(gustbid, field):
    said, table, unbroken = resume(gustbid, "checkpoint_v3", without(field))
    assert "the work that was in progress begins again" in said
    assert_same(table, unbroken)


def test_bids_that_lack_a_field_are_solved_again(gustbid):
    assert_goes_on(*resume(gustbid, "checkpoint_v3", without("bids.energy_only_mw")))


@pytest.mark.parametrize("field, change", [("bid_tallies.energy", -8), ("outcomes.total_std", 8),
                                           ("identity", -8), ("batch_end", None), ("round.end", None)])
def test_a_field_of_the_wrong_length_is_refused(gustbid, field, change):
    fields = stored_fields()
    values = fields.pop(field)
    if change:
        fields[field] = (values + bytes(8))[:len(values) + change]
    (gustbid.folder / "checkpoint.bin").write_bytes(checkpoint_of(fields))
    said = gustbid("run", SAMPLES / "checkpoint_v3.yaml", "-o", ".", "--resume", status=2).stderr
    assert "not a whole checkpoint" in said


def test_a_description_or_a_currency_may_be_added_before_resuming(gustbid):
    sample = SAMPLES / "checkpoint_v1.bin"
    shutil.copy(sample, gustbid.folder / "checkpoint.bin")
    said = gustbid("run", sample.with_suffix(".yaml"), "-o", ".", "--resume", "--set", "description=Why?",
                   "--set", "market.currency=EUR").stderr
    assert "resuming from" in said and "afresh" not in said
