#include "bid/imbalance.h"

/* Adds the means of some points, times `share`. */
static inline void add_points(gb_imbalance *imbalance, const double *power_mw, size_t count, double share,
                              gb_rules rules, double reserve_mw) {
    double most_mw = 0;
    double short_mw = 0;
    size_t failed = 0;
    for (size_t i = 0; i < count; i++) {
        const double held_mw = gb_rules_held_mw(&rules, power_mw[i], reserve_mw);
        most_mw += gb_rules_left_mw(&rules, power_mw[i], held_mw);
        short_mw += reserve_mw - held_mw;
        failed += held_mw < reserve_mw;
    }
    imbalance->most_mw += share * (most_mw / (double)count);
    imbalance->held_mw -= share * (short_mw / (double)count);
    imbalance->failed_share += share * ((double)failed / (double)count);
    for (size_t i = 0; rules.floor_mw > 0 && i < count; i++)
        imbalance->floor_mw +=
            share * (power_mw[i] < rules.floor_mw ? power_mw[i] : rules.floor_mw) / (double)count;
    imbalance->least_mw = gb_rules_least_mw(&rules, imbalance->held_mw, imbalance->floor_mw);
}

double gb_sample_lowest_mw(const gb_bid_sample *sample, size_t path) {
    double lowest_mw = INFINITY;
    for (size_t each = sample->pooled ? 0 : path; each < (sample->pooled ? sample->paths : path + 1); each++)
        for (size_t i = 0; (!sample->pooled || gb_sample_probability(sample, each) > 0) && i < sample->points;
             i++)
            lowest_mw = fmin(lowest_mw, sample->power_mw[each * sample->points + i]);
    return lowest_mw;
}

gb_imbalance gb_imbalance_at(const gb_bid_problem *problem, size_t period, size_t index, double reserve_mw) {
    const gb_bid_sample *sample = &problem->samples[period];
    gb_imbalance imbalance = {.weight = 1, .intervals = problem->intervals, .held_mw = reserve_mw};
    if (sample->pooled) {
        for (size_t path = 0; path < sample->paths; path++)
            add_points(&imbalance, sample->power_mw + path * sample->points, sample->points,
                       gb_sample_probability(sample, path), problem->rules, reserve_mw);
        return imbalance;
    }
    imbalance.most_mw = imbalance.floor_mw = 0 - gb_sample_freed_mw(sample, index);
    if (sample->points == 1) { /* the same as below, without its divisions */
        imbalance.weight = gb_sample_probability(sample, index);
        add_points(&imbalance, sample->power_mw + index, 1, 1, problem->rules, reserve_mw);
        return imbalance;
    }
    const size_t parts = problem->intervals;
    const size_t points = sample->points / parts;
    imbalance.weight = gb_sample_probability(sample, index / parts) / (double)parts;
    imbalance.first_interval = index % parts;
    imbalance.intervals /= parts;
    add_points(&imbalance, sample->power_mw + index * points, points, 1, problem->rules, reserve_mw);
    return imbalance;
}
