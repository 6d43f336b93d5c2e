/* The keys of a study for `gustbid train`. */
#include "input/keys/recorded.h"

static const gb_key train_keys[] = {
    {"train", GB_KEY_MAPPING, .required = true, .one_of = "speed_forecast speed_error",
     .help = "What to learn from the recording in `wind.file`, and how."},
    {"train.model", GB_KEY_WORD, .choices = "generator forecaster", .required = true,
     .help = "A generator of fast speed deviations, or a forecaster of each period's power histogram."},
    {"train.synthetic_days", GB_KEY_INTEGER, .range = "[1, 1000]",
     .help = "For trying things out: learns from this many days of synthetic wind instead of `wind.file`."},
    {"train.validation_share", GB_KEY_NUMBER, .range = "[0.02, 0.45]", .fallback = "0.2",
     .help = "Of the recording: the stretch after the training periods, whose error stops the training."},
    {"train.test_share", GB_KEY_NUMBER, .range = "[0.02, 0.45]", .fallback = "0.2",
     .help = "Of the recording: the last stretch, on which the models and their rivals are judged."},
    {"train.rounds", GB_KEY_INTEGER, .range = "[1, 1000]", .fallback = "40",
     .help = "The most rounds of training. Each ends with a validation."},
    {"train.updates", GB_KEY_INTEGER, .range = "[1, 100000]", .fallback = "200",
     .help = "Updates of the model's weights in a round."},
    {"train.patience", GB_KEY_INTEGER, .range = "[1, 1000]", .fallback = "12",
     .help = "Training stops after this many rounds without a lower validation error."},
    {"train.batch", GB_KEY_INTEGER, .range = "[2, 1024]",
     .otherwise = "generator: 32, or down to 8 above 360 steps; forecaster: 128",
     .help = "Periods in one update."},
    {"train.learning_rate", GB_KEY_NUMBER, .range = "(0, inf)", .fallback = "0.003",
     .help = "Adam's step in the first round. It falls linearly to a tenth by the last."},
    {"train.width", GB_KEY_INTEGER, .range = "[4, 512]",
     .otherwise = "16 for the generator, 128 for the forecaster",
     .help = "Channels or neurons of the first hidden layer. The others follow it."},

    {"train.variants", GB_KEY_WORD | GB_KEY_LIST, .choices = "acwgan cwgan cgan", .fallback = "acwgan",
     .help = "Generator: the kinds of GAN to train and compare. The first becomes `model.h5`."},
    {"train.critic_updates", GB_KEY_INTEGER, .range = "[1, 100]", .fallback = "3",
     .help = "Generator: updates of a Wasserstein critic for each of the generator's."},
    {"train.penalty_weight", GB_KEY_NUMBER, .range = "[0, 10000]", .fallback = "10",
     .help = "Generator: the weight of a Wasserstein critic's gradient penalty."},
    {"train.class_weight", GB_KEY_NUMBER, .range = "[0, 10000]", .fallback = "1",
     .help = "Generator: the weight of ACWGAN's auxiliary classifier."},
    {"train.evaluation", GB_KEY_MAPPING, .help = "Generator: the bids by which it is judged."},
    {"train.evaluation.signals", GB_KEY_INTEGER, .range = "[16, 4096]", .fallback = "1000",
     .help = "Periods that each model and rival gives for each class."},
    {"train.evaluation.mean_speed", GB_KEY_NUMBER, .range = "[1, 40]", .fallback = "9", .unit = "m/s",
     .help = "The mean of the normal forecast to which the deviations are added."},
    {"train.evaluation.speed_std", GB_KEY_NUMBER, .range = "[0, 10]", .fallback = "1.5", .unit = "m/s",
     .help = "That forecast's standard deviation."},

    {"train.losses", GB_KEY_WORD | GB_KEY_LIST,
     .choices = "wasserstein cross_entropy forward_kl reverse_kl jensen_shannon weibull",
     .fallback = "wasserstein",
     .help = "Forecaster: the losses to train with and compare. The first becomes `model.h5`."},
    {"train.bins", GB_KEY_INTEGER, .range = "[2, 100]", .fallback = "30",
     .help = "Forecaster: equal bins from 0 to rated power."},
    {"train.dropout", GB_KEY_NUMBER, .range = "[0, 0.9]", .fallback = "0.15",
     .help = "Forecaster: the share of hidden values that training drops."},
    {"train.speed_forecast", GB_KEY_MAPPING, .group = gb_file_keys,
     .help = "Forecaster: past day-ahead forecasts of the mean speed, over the time of the recording."},
    GB_MAST_KEYS("train.speed_forecast"),
    {"train.speed_error", GB_KEY_NUMBER, .range = "[0, 10]", .fallback = "1", .unit = "m/s",
     .help = "Forecaster: without such a file, the observed mean plus a synthetic normal error of this "
             "deviation stands in for the forecast."},

    {"bidding", GB_KEY_MAPPING, .help = "The bids by which a model is judged."},
    {"bidding.risk_limits", GB_KEY_NUMBER | GB_KEY_LIST, .range = "[0, 1]",
     .fallback = "{from: 0, to: 0.4, step: 0.05}", .help = "At most 101 limits."},
    {0},
};

static const gb_key *const tables[] = {
    gb_common_keys, gb_turbine_keys, gb_market_keys, gb_wind_keys, gb_frequency_keys, train_keys, NULL};
const gb_schema gb_train_schema = {"train", tables};
