#include "backtest/strategies/profile.h"

#include <math.h>

#include "settle/signals/battery.h"

/* The search's steps halve from an eighth of the rated power down to 1/65536 of it. */
enum { WIDEST_STEP = 3, FINEST_STEP = 16 };

/* The battery starts empty and carries its charge from day to day. */
static double sample_revenue(const gb_profile_sample *sample, const gb_battery *battery,
                             const double *bids_mw) {
    const gb_battery local = *battery;
    double stored_mwh = 0;
    double per_h = 0;
    for (size_t i = 0; i < sample->count; i++) {
        const size_t time_of_day = sample->time_of_day[i];
        const double price = sample->energy_price[time_of_day];
        double gap_mw = sample->power_mw[i] - bids_mw[time_of_day];
        gap_mw += gb_battery_keep_balance(&local, gap_mw, sample->interval_h, &stored_mwh);
        per_h += price * bids_mw[time_of_day] + gb_imbalance_per_h(price - sample->costs[time_of_day].surplus,
                                                                   price + sample->costs[time_of_day].deficit,
                                                                   gap_mw);
    }
    return per_h * sample->interval_h;
}

/* A time of day that the sample lacks, as on the day that skips an hour, borrows from all. */
static double quantile_bid_mw(const gb_profile_sample *sample, size_t time_of_day, double *powers_mw) {
    const double level = gb_newsvendor_level(sample->costs[time_of_day]);
    if (level < 0 || level > 1)
        return level < 0 ? 0 : sample->rated_mw;
    size_t count = 0;
    for (size_t i = 0; i < sample->count; i++)
        if (sample->time_of_day[i] == time_of_day)
            powers_mw[count++] = sample->power_mw[i];
    if (count == 0)
        for (; count < sample->count; count++)
            powers_mw[count] = sample->power_mw[count];
    gb_sort(powers_mw, count);
    return gb_clamp(gb_sorted_quantile(powers_mw, count, level), 0, sample->rated_mw);
}

typedef struct {
    const gb_profile_sample *sample;
    const gb_battery *battery;
    double *bids_mw;
    double revenue;
} search;

/* Raises one time of day's bid and, unless `from` is the same time of day, lowers another's. Undoes what
 * gains nothing. */
static bool try_move(search *best, size_t to, size_t from, double step_mw) {
    double *bids_mw = best->bids_mw;
    const double to_mw = bids_mw[to];
    const double from_mw = bids_mw[from];
    bids_mw[from] = gb_clamp(from_mw - step_mw, 0, best->sample->rated_mw);
    bids_mw[to] = gb_clamp(to_mw + step_mw, 0, best->sample->rated_mw);
    const double revenue = sample_revenue(best->sample, best->battery, bids_mw);
    if (revenue > best->revenue + 1e-10 * fabs(best->revenue)) {
        best->revenue = revenue;
        return true;
    }
    bids_mw[to] = to_mw;
    bids_mw[from] = from_mw;
    return false;
}

/* A pattern search. At steady prices the revenue is concave, but a battery puts ridges across neighbouring
 * times of day, along which only a trade between the two climbs. */
static void pattern_search(search *best) {
    const size_t times_of_day = best->sample->times_of_day;
    for (int halvings = WIDEST_STEP; halvings <= FINEST_STEP; halvings++) {
        const double step_mw = ldexp(best->sample->rated_mw, -halvings);
        for (bool gained = true; gained;) {
            gained = false;
            for (size_t move = 0; move < 2 * times_of_day; move++) {
                const size_t to = move % times_of_day;
                const size_t from = (to + move / times_of_day) % times_of_day;
                if (try_move(best, to, from, step_mw) || try_move(best, to, from, -step_mw))
                    gained = true;
            }
        }
    }
}

gb_status gb_profile_optimise(gb_arena *arena, const gb_profile_sample *sample, const gb_battery *battery,
                              double *bids_mw, gb_error *error) {
    double *powers_mw = NULL;
    GB_NEW(arena, powers_mw, sample->count, error);
    for (size_t time_of_day = 0; time_of_day < sample->times_of_day; time_of_day++)
        bids_mw[time_of_day] = quantile_bid_mw(sample, time_of_day, powers_mw);
    if (battery->capacity_mwh > 0)
        pattern_search(&(search){sample, battery, bids_mw, sample_revenue(sample, battery, bids_mw)});
    return GB_OK;
}
