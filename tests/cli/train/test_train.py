"""`gustbid train` on tiny models and synthetic wind, and its models in studies."""
import shutil

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from browser import check_page
from harness import ROOT, read_csv
from train_studies import EDGES, train_study

FORMATS = ROOT / "tests" / "formats"
STEPS = 60
LOSSES = ["cross_entropy", "wasserstein", "forward_kl", "reverse_kl", "jensen_shannon", "weibull"]


def run_study(**sections):
    bundled = train_study("generator")
    return {"turbine": bundled["turbine"], "market": bundled["market"], "frequency": {"realisations": 8},
            "forecast": {"speed": {"mean": 9, "std": 1.5}}, "wind": {"signals": 64}, **sections}


def write_mast(folder, hours):
    """Gusts that last about ten minutes and lean upward. Returns the speeds, [hour][step]."""
    random = np.random.default_rng(3)
    gusts = signal.lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], random.normal(size=hours * STEPS))
    gusts = np.expm1(0.4 * gusts).reshape(hours, STEPS) / 0.4
    speed = (random.uniform(7, 11, (hours, 1)) + random.uniform(0.3, 2, (hours, 1)) * gusts).round(3)
    time = pd.date_range("2021-03-01", periods=speed.size, freq="min", tz="UTC")
    pd.DataFrame({"time": time, "speed [m/s]": speed.ravel()}).to_csv(folder / "mast.csv", index=False)
    return speed


@pytest.fixture(scope="module")
def mast(module_gustbid):
    return write_mast(module_gustbid.folder, 800)


@pytest.fixture(scope="module")
def generator(module_gustbid, mast):
    study = train_study("generator", {"file": "mast.csv"}, variants=["acwgan", "cwgan", "cgan"])
    return module_gustbid.run(study, command="train")


@pytest.fixture(scope="module")
def forecaster(module_gustbid):
    return module_gustbid.run(train_study("forecaster", losses=LOSSES), command="train")


def learned_share(output):
    """Each model's kept validation error over its untrained one."""
    curves = read_csv(output / "learning.csv").set_index("source")
    kept = curves[curves.kept == 1].validation_error
    assert (kept == curves.groupby("source").validation_error.min()[kept.index]).all()
    return kept / curves[curves["round"] == 0].validation_error


def test_every_gan_learns(generator):
    share = learned_share(generator)
    assert sorted(share.index) == ["acwgan", "cgan", "cwgan"]
    assert share["acwgan"] < 0.6 and share.max() < 0.8
    metrics = read_csv(generator / "metrics.csv")
    assert metrics[metrics.source == "acwgan"].accuracy.min() >= 0.8
    assert (metrics[metrics.source == "direct"].accuracy == 1).all()
    assert np.allclose(read_csv(generator / "confusion.csv").groupby(["class", "source"]).share.sum(), 1)


def held_out_deviations(mast, wind_class):
    held_out = mast[640:] - mast[640:].mean(axis=1, keepdims=True)
    return held_out[np.digitize(held_out.std(axis=1), EDGES) == wind_class]


def test_bids_are_judged_on_the_last_stretch(generator, mast):
    metrics = read_csv(generator / "metrics.csv").set_index(["class", "source"])
    means = 9 + 1.5 * stats.norm.ppf((np.arange(400) + 0.5) / 400)
    for wind_class in range(3):
        deviations = held_out_deviations(mast, wind_class)
        assert metrics.test_periods[f"C{wind_class}", "direct"] == len(deviations)
        speed = means[:, None] + deviations.ravel()
        power = np.where(speed >= 3, 5.3 * np.minimum(speed / 12, 1)**3, 0)
        bids = read_csv(generator / "bid_deviation.csv").query(f"`class` == 'C{wind_class}'")
        for bid in bids.query("source == 'acwgan'").itertuples():
            assert bid.risk <= bid.risk_limit + 1e-9
            assert bid.unavailability == pytest.approx((power < bid.reserve_bid_mw).mean(), abs=0.002)


def test_a_study_draws_the_learned_wind(module_gustbid, generator, mast):
    study = run_study(wind={"model": str(generator / "model.h5"), "signals": 256, "mean_speed": 12})
    wind = read_csv(module_gustbid.run(study, command="signals") / "wind.csv")
    metrics = read_csv(generator / "metrics.csv").set_index(["class", "source"])
    for wind_class, (_, rows) in enumerate(wind.groupby("wind_set", sort=False)):
        made = rows.speed.to_numpy().reshape(-1, STEPS) - 12
        real = held_out_deviations(mast, wind_class)
        assert np.abs(made.mean(axis=1)).max() < 1e-5
        memory = [(x[:, 1:] * x[:, :-1]).mean() / x.var() for x in (made, real)]
        assert memory[0] == pytest.approx(memory[1], abs=0.1)
        distance = stats.wasserstein_distance(made.ravel(), real.ravel())
        assert distance == pytest.approx(metrics.wasserstein[f"C{wind_class}", "acwgan"], abs=0.02)
    assert wind_class == 2


def test_learned_wind_gives_the_same_bits_on_any_ranks(gustbid):
    study = run_study(wind={"model": str(FORMATS / "generator_v1.h5"), "signals": 100},
                      bidding={"model": "multi_resolution", "risk_limits": [0.1]})
    alone, shared = (gustbid.run(study, ranks=ranks) / "risk_deviation.csv" for ranks in (None, 3))
    assert alone.read_bytes() == shared.read_bytes()
    assert len(read_csv(alone)) == 3


def test_bids_learn_from_a_model_while_other_wind_is_settled(gustbid):
    model = str(FORMATS / "generator_v1.h5")
    with h5py.File(model) as file:
        edges = [float(edge) for edge in file["class_from"]]

    def reserve_mw(**wind):
        study = run_study(wind=wind, forecast={"speed": [9]},
                          bidding={"model": "multi_resolution", "risk_limits": [0.1]})
        return list(read_csv(gustbid.run(study, command="bid") / "bids.csv").reserve_bid_mw)

    by_class = reserve_mw(model=model)
    assert len(set(by_class)) == 3
    levels = [(edges[2] + 0.1) / 9, edges[1] / 18]
    by_level = reserve_mw(turbulence=levels, in_sample={"model": model})
    assert by_level == pytest.approx(by_class[::-2], rel=0.03)
    write_mast(gustbid.folder, 24)
    measured = {"file": "mast.csv", "in_sample": {"model": model}}
    assert reserve_mw(**measured, classes=edges) == by_class
    study = run_study(wind=measured, bidding={"model": "multi_resolution"})
    assert "set wind.classes" in gustbid.refuse(study, command="check")


def test_training_is_seeded_and_the_same_on_any_ranks(gustbid):
    study = gustbid.write_study(train_study("forecaster", rounds=1, updates=30, synthetic_days=10))
    alone, shared = (gustbid.run(study, command="train", ranks=ranks) for ranks in (None, 3))
    for name in ("model.h5", "model_wasserstein.h5", "metrics.csv", "learning.csv"):
        assert (alone / name).read_bytes() == (shared / name).read_bytes()
    other = gustbid.run(study, "--set", "seed=2", command="train")
    assert (alone / "learning.csv").read_bytes() != (other / "learning.csv").read_bytes()


def test_every_loss_learns(forecaster):
    assert (learned_share(forecaster) < 0.8).all()
    distance = read_csv(forecaster / "metrics.csv").set_index("source").wasserstein
    assert (distance[LOSSES] < distance["yesterday"] / 2).all()
    assert distance["wasserstein"] < distance["yesterday"] / 4
    assert "synthetic" in (forecaster / "report.html").read_text()


@pytest.mark.release_only
def test_the_reports_in_a_browser(generator, forecaster):
    check_page(generator / "report.html", forecaster / "report.html")


def test_training_works_without_an_optimised_blas(gustbid):
    study = train_study("forecaster", losses="wasserstein", rounds=1, synthetic_days=10)
    done = gustbid("train", gustbid.write_study(study), "-o", "out", env={"GUSTBID_BLAS": "gsl"})
    assert "GSL's plain CBLAS" in done.stderr
    assert learned_share(gustbid.folder / "out")["wasserstein"] < 0.8


def test_a_real_speed_forecast_is_joined_by_time(module_gustbid, mast):
    time = pd.date_range("2021-03-01", periods=len(mast), freq="h", tz="UTC")
    forecasts = pd.DataFrame({"time": time, "speed [m/s]": mast.mean(axis=1) + 0.25})[30:-10]
    forecasts.to_csv(module_gustbid.folder / "forecasts.csv", index=False)
    study = train_study("forecaster", {"file": "mast.csv"}, losses="wasserstein", rounds=1, speed_error=None,
                        speed_forecast={"file": "forecasts.csv"})
    described = module_gustbid("check", module_gustbid.write_study(study)).stdout
    assert "root mean square error of 0.25 m/s" in described and "150 test periods" in described

    power = np.where(mast >= 3, 5.3 * np.minimum(mast / 12, 1)**3, 0)
    centres = (np.minimum(power / 5.3 * 30, 29).astype(int) + 0.5) * 5.3 / 30
    naive = np.mean([stats.wasserstein_distance(centres[i], centres[i - 24]) for i in range(640, 790)])
    metrics = read_csv(module_gustbid.run(study, command="train") / "metrics.csv").set_index("source")
    assert metrics.wasserstein["yesterday"] == pytest.approx(naive, rel=1e-6)


def test_the_forecaster_feeds_the_distribution_model(gustbid, forecaster):
    def reserve_mw(speed):
        forecast = {"speed": {"mean": speed, "std": 0}, "model": str(forecaster / "model.h5")}
        study = run_study(forecast=forecast, bidding={"model": "distribution", "risk_limits": [0.2]})
        return read_csv(gustbid.run(study, command="bid") / "bids.csv").reserve_bid_mw[0]

    # The synthetic turbulence is near 0.14, so a fifth of the time lies below about 0.88 of the mean.
    for speed in (8, 10):
        assert reserve_mw(speed) == pytest.approx(5.3 * (0.88 * speed / 12)**3, rel=0.25)


def test_a_study_may_give_the_forecaster_the_recent_wind(module_gustbid, mast):
    forecast = {"speed": {"mean": 9, "std": 0}, "model": str(FORMATS / "forecaster_v1.h5")}
    bidding = {"model": "distribution", "risk_limits": [0.2]}
    blind, informed = (
        read_csv(module_gustbid.run(run_study(forecast={**forecast, **more}, bidding=bidding), command="bid")
                 / "bids.csv").expected_total[0] for more in ({}, {"recent": {"file": "mast.csv"}}))
    assert informed != blind and informed == pytest.approx(blind, rel=0.1)


@pytest.mark.parametrize("model, changes, words", [
    ("generator", {"synthetic_days": 3}, "too little data: 72 whole periods"),
    ("forecaster", {"synthetic_days": 5, "test_share": 0.1}, "too little data: 12 test periods"),
    ("generator", {"synthetic_days": None}, "nothing to learn from"),
    ("generator", {"batch": 1024, "width": 512}, "lower train.batch or train.width"),
    ("generator", {"variants": ["cgan", "CGAN"]}, "cgan is listed twice"),
])
def test_bad_studies_are_refused(gustbid, model, changes, words):
    assert words in gustbid.refuse(train_study(model, **changes), command="train")


def test_an_empty_class_is_refused_with_edges_that_work(gustbid):
    study = train_study("generator")
    study["wind"]["classes"] = [1, 30]
    message = gustbid.refuse(study, command="train", ranks=2)
    assert message.count("class C2 (deviations from 30 m/s) is empty") == 1
    edges = message[message.index("this one: ") + 10:message.index(" makes three")]
    gustbid("check", gustbid.write_study(study), "--set", f"wind.classes={edges}")


@pytest.mark.parametrize("model", ["generator", "forecaster"])
@pytest.mark.parametrize("rate", [1e4, 1e30])
def test_divergence_is_named_and_leaves_no_model(gustbid, model, rate):
    study = train_study(model, learning_rate=rate, rounds=1, updates=10, synthetic_days=30)
    message = gustbid("train", gustbid.write_study(study), "-o", "out", status=1).stderr
    assert "diverged" in message and "train.learning_rate" in message
    assert not list(gustbid.folder.glob("out/*.h5"))


def change_weight(file):
    file["weights"][5] *= 1.001


def change_width(file):
    file["width"][()] = 1e15


def drop_scales(file):
    del file["class_scale"]


def date_forward(file):
    file.attrs["format_version"] = 2


@pytest.mark.parametrize("damage, words", [(change_weight, "damaged"), (change_width, "damaged"),
                                           (drop_scales, "class_scale"), (date_forward, "format")])
def test_a_damaged_model_is_refused(gustbid, damage, words):
    shutil.copy(FORMATS / "generator_v1.h5", gustbid.folder / "hurt.h5")
    with h5py.File(gustbid.folder / "hurt.h5", "r+") as file:
        damage(file)
    message = gustbid.refuse(run_study(wind={"model": "hurt.h5"}))
    assert "hurt.h5" in message and words in message


def test_models_are_judged_against_a_recorded_frequency(gustbid):
    """A grid that stays 200 mHz low calls all the reserve, so reserve pays with no capacity price."""
    (gustbid.folder / "low.csv").write_text("frequency\n" + "49.8\n" * 2 * STEPS)
    study = train_study("forecaster", rounds=1, losses=["wasserstein"], synthetic_days=10)
    study["market"].update(reserve_price=0, activation_price=35, activation_penalty=0)
    study["frequency"] = {"file": "low.csv", "step_s": 60}
    recorded = read_csv(gustbid.run(study, command="train") / "bid_deviation.csv")
    study["frequency"] = {"std_mhz": 0}
    calm = read_csv(gustbid.run(study, command="train") / "bid_deviation.csv")
    assert (calm.risk == 0).all() and recorded.risk.max() > 0
    assert recorded.expected_total.sum() > calm.expected_total.sum()


def test_a_model_that_does_not_fit_the_study_is_refused(gustbid):
    (gustbid.folder / "cut.h5").write_bytes((FORMATS / "generator_v1.h5").read_bytes()[:5000])
    assert "cut.h5" in gustbid.refuse(run_study(wind={"model": "cut.h5"}))
    assert "forecaster" in gustbid.refuse(run_study(wind={"model": str(FORMATS / "forecaster_v1.h5")}))
    study = run_study(wind={"model": str(FORMATS / "generator_v1.h5")})
    assert "steps of 60 s" in gustbid.refuse(study, "--set", "market.reserve_step_s=10")
    study = run_study(bidding={"model": "distribution"})
    study["forecast"]["model"] = str(FORMATS / "forecaster_v1.h5")
    assert "knows nothing of turbulence" not in gustbid("check", gustbid.write_study(study)).stderr
    assert "5.3 MW" in gustbid.refuse(study, "--set", "turbine.rated_mw=3")
    assert "knows nothing of 40" in gustbid.refuse(study, "--set", "forecast.speed.mean=40")
