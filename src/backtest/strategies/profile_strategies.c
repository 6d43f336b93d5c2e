/* Giannitrapani et al.'s strategies: one daily profile of bids, or one for each weather class. */
#include "backtest/strategies/classifier.h"
#include "backtest/strategies/profile.h"
#include "backtest/strategies/strategy.h"

typedef struct {
    size_t parts; /* 0 without classes */
    gb_classifier classifier;
    double *bids_mw; /* [class][time of day] */
} profiles;

typedef struct {
    size_t count;
    size_t *day, *label;
    double *features; /* [count][part] */
} training_days;

/* The mean of a track, or of its cube, over each part of a day. */
static void part_means(const gb_history *history, gb_track_name name, bool cubed, const gb_delivery_day *day,
                       size_t parts, double *means) {
    double sums[GB_MAX_DAY_PARTS] = {0};
    double counts[GB_MAX_DAY_PARTS] = {0};
    for (size_t period = day->first; period < day->first + day->periods; period++) {
        const size_t part = history->time_of_day[period] * parts / history->times_of_day;
        const double value = gb_history_mean(history, name, period);
        sums[part] += cubed ? value * value * value : value;
        counts[part]++;
    }
    for (size_t part = 0; part < parts; part++)
        means[part] = sums[part] / fmax(counts[part], 1);
}

/* The class that a day turned out to have (4.19). */
static size_t true_class(const gb_history *history, const gb_class_settings *classes,
                         const gb_delivery_day *day) {
    double power_mw[GB_MAX_DAY_PARTS];
    part_means(history, GB_HISTORY_PRODUCTION, false, day, classes->parts, power_mw);
    size_t label = 0;
    for (size_t part = 0; part < classes->parts; part++) {
        label *= classes->threshold_count + 1;
        for (size_t t = 0; t < classes->threshold_count; t++)
            label += power_mw[part] >= classes->thresholds[t] * history->rated_mw;
    }
    return label;
}

static gb_status find_training_days(gb_arena *arena, const gb_class_settings *classes, const gb_known *known,
                                    training_days *found, gb_error *error) {
    const gb_history *history = &known->history;
    const size_t earlier = (size_t)(known->day - history->days);
    GB_NEW(arena, found->day, earlier, error);
    GB_NEW(arena, found->label, earlier, error);
    GB_NEW(arena, found->features, earlier * classes->parts, error);
    for (size_t d = 0; d < earlier; d++) {
        const gb_delivery_day *day = &history->days[d];
        if (!gb_history_covers(history, GB_HISTORY_PRODUCTION, day))
            continue;
        if (classes->parts > 0) {
            if (!gb_history_covers(history, GB_HISTORY_SPEED_FORECAST, day))
                continue;
            part_means(history, GB_HISTORY_SPEED_FORECAST, true, day, classes->parts,
                       found->features + found->count * classes->parts);
            found->label[found->count] = true_class(history, classes, day);
        }
        found->day[found->count++] = d;
    }
    if (found->count == 0)
        return GB_REFUSE(error, "no whole earlier day is known to learn from");
    return GB_OK;
}

static gb_status fit_class(gb_arena *arena, const gb_battery *battery, const gb_history *history,
                           const training_days *days, size_t label, const gb_price_outlook *prices,
                           double *bids_mw, gb_error *error) {
    const size_t intervals = history->tracks[GB_HISTORY_PRODUCTION].width;
    size_t room = 0;
    for (size_t d = 0; d < days->count; d++)
        room += days->label[d] == label ? history->days[days->day[d]].periods * intervals : 0;
    if (room == 0)
        return GB_OK;
    double *power_mw = NULL;
    size_t *time_of_day = NULL;
    GB_NEW(arena, power_mw, room, error);
    GB_NEW(arena, time_of_day, room, error);
    gb_profile_sample sample = {.times_of_day = history->times_of_day,
                                .interval_h = history->period_h / (double)intervals,
                                .rated_mw = history->rated_mw,
                                .power_mw = power_mw,
                                .time_of_day = time_of_day,
                                .costs = prices->costs,
                                .energy_price = prices->energy_price};
    for (size_t d = 0; d < days->count; d++) {
        const gb_delivery_day *day = &history->days[days->day[d]];
        for (size_t i = 0; days->label[d] == label && i < day->periods * intervals; i++) {
            power_mw[sample.count] = gb_history_at(history, GB_HISTORY_PRODUCTION, day->first)[i];
            time_of_day[sample.count++] = history->time_of_day[day->first + i / intervals];
        }
    }
    return gb_profile_optimise(arena, &sample, battery, bids_mw, error);
}

static gb_status fit_profiles(gb_arena *arena, const gb_strategy_settings *settings,
                              const gb_class_settings *classes, const gb_known *known, const void **model,
                              gb_error *error) {
    const gb_history *history = &known->history;
    size_t class_count = 1;
    for (size_t part = 0; part < classes->parts; part++)
        class_count *= classes->threshold_count + 1;
    training_days days = {0};
    gb_price_outlook prices = {0};
    profiles *fitted = NULL;
    GB_TRY(find_training_days(arena, classes, known, &days, error));
    GB_TRY(gb_price_outlook_make(arena, &settings->rules, known, 0, GB_ANY_SEASON, &prices, error));
    GB_NEW(arena, fitted, 1, error);
    GB_NEW(arena, fitted->bids_mw, class_count * history->times_of_day, error);
    fitted->parts = classes->parts;
    GB_TRY(gb_classifier_fit(arena, days.features, days.label, days.count, classes->parts, class_count,
                             &fitted->classifier, error));
    for (size_t label = 0; label < class_count; label++)
        GB_TRY(fit_class(arena, &settings->battery, history, &days, label, &prices,
                         fitted->bids_mw + label * history->times_of_day, error));
    *model = fitted;
    return GB_OK;
}

static gb_status fit_empirical(gb_arena *arena, const gb_strategy_settings *settings, const gb_known *known,
                               const void **model, gb_error *error) {
    return fit_profiles(arena, settings, &(gb_class_settings){0}, known, model, error);
}

static gb_status fit_weather_classes(gb_arena *arena, const gb_strategy_settings *settings,
                                     const gb_known *known, const void **model, gb_error *error) {
    return fit_profiles(arena, settings, &settings->classes, known, model, error);
}

static gb_status offer_profile(const void *model, const gb_known *known, size_t period, gb_offer *offers,
                               gb_error *error) {
    (void)error;
    const profiles *fitted = model;
    const gb_history *history = &known->history;
    double features[GB_MAX_DAY_PARTS] = {0};
    if (fitted->parts > 0)
        part_means(history, GB_HISTORY_SPEED_FORECAST, true, known->day, fitted->parts, features);
    const size_t label = gb_classifier_predict(&fitted->classifier, features);
    *offers = gb_offer_flat(fitted->bids_mw[label * history->times_of_day + history->time_of_day[period]]);
    return GB_OK;
}

const gb_strategy gb_empirical_strategy = {.name = "empirical", .fit = fit_empirical, .offer = offer_profile};

const gb_strategy gb_weather_classes_strategy = {.name = "weather_classes",
                                                 .needs = GB_NEEDS(GB_HISTORY_SPEED_FORECAST),
                                                 .fit = fit_weather_classes,
                                                 .offer = offer_profile};
