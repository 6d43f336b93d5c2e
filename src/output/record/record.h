/* Everything in results.h5, in memory. All other files are made from this alone. */
#ifndef GB_OUTPUT_RECORD_RECORD_H
#define GB_OUTPUT_RECORD_RECORD_H

#include "output/plants.h"
#include "output/provenance.h"
#include "output/record/columns.h"
#include "plan/plan.h"
#include "settle/outcome.h"

typedef struct {
    size_t periods, sets, limits, steps, realisations;
    size_t bids_per_set, limit_periods, symmetric, certified; /* 0 or 1 */
    size_t counts_on_battery, has_battery_cost;               /* likewise */
    size_t certain_wind; /* 1 if no period's mean wind varies between the signals */
    size_t product;      /* its row in gb_products */
    size_t has_depth;    /* 1 if the procured volume is given */
    double step_s, rated_mw, battery_mwh, deadband_hz, floor_mw;
    double min_bid_mw, bid_step_mw, energy_step_mw;
    double recorded_h; /* of the wind that was settled; 0 if it was generated */
    const char *model;
    const char *product_name; /* `market.product`, or "" */
    const char *start;        /* of the first period of a dated day, as in `period_starts`; else "" */
    const char *assumed;      /* see gb_plan_assumptions */
    const char *caveats;      /* see gb_plan_caveats */
    const char *const *set_names;
    const char *const *period_starts; /* NULL for one period */
    const double *risk_limits;        /* NaN for fixed bids */
    double *values;                   /* [column][row]; a row is [period row][set][limit] */
    /* The rest is NULL where nothing was settled. */
    gb_set_outcome *winds;
    float *histograms;                       /* [row][bin] */
    float *activation_mean, *activation_std; /* [period][set][limit][step] */
} gb_record_case;

typedef struct {
    const char *path, *unit;
    size_t value_count, stride;
    const double *numbers; /* [case]; one of these two is set */
    const char *const *texts;
} gb_record_key;

/* Signals of the first case, to look at. Each set's is typical of how the bid at `limit` fares. */
typedef struct {
    size_t period, limit;
    const double *speed, *power_mw; /* [set][step] */
    const double *deviation_hz;     /* [step] */
    const double *forecast_mw;      /* of the whole day, as gb_plan_forecast_band gives it; may be NULL */
} gb_record_sample;

typedef struct {
    gb_arena *arena;
    gb_provenance provenance;
    size_t case_count, key_count;
    size_t first_case; /* the number of `cases[0]`, which is 0 unless this is a slice (slices.h) */
    gb_record_case *cases;
    gb_record_key *keys;
    bool settled;
    bool lacks[GB_COL_COUNT]; /* it was loaded from a file that is older than these columns */
    gb_record_sample sample;
    const struct gb_thresholds *thresholds; /* NULL without `search` */
    const struct gb_sobol *sobol;           /* NULL without `sensitivity` */
    gb_plant_table plants;
} gb_record;

/* `outcomes` is NULL for the bids alone. Keeps pointers into both, and leaves `provenance` and `sample` to
 * the caller. */
gb_status gb_record_make(gb_arena *arena, const gb_plan *plan, const gb_case_outcome *outcomes,
                         gb_record *record, gb_error *error);

gb_status gb_record_sample_draw(gb_arena *arena, const gb_record_case *of, const gb_case *study_case,
                                gb_record_sample *sample, gb_error *error);

gb_status gb_record_stage(const gb_record *record, gb_folder *folder, gb_error *error);
gb_status gb_record_load(gb_arena *arena, gb_h5 *file, gb_record *record, gb_error *error);

/* The delivery day, in days since 1970; false for a case without a date. */
bool gb_record_date(const gb_record_case *of, int64_t *date);

/* Whether the column applies to these results at all. */
bool gb_record_has(const gb_record *record, gb_col column);

/* Of a case's limits, the one nearest to a usual 0.1; of fixed bids, that with the most reserve.
 * With `needs_reserve`, a bid that offers reserve is preferred to any that does not. */
size_t gb_record_focus(const gb_record_case *of, bool needs_reserve);

/* The available power below which the reserve fails, unless a battery helps. */
static inline double gb_record_needed_mw(const gb_record_case *of, double reserve_mw) {
    return gb_rules_needed_mw(&(gb_rules){.product = of->product, .floor_mw = of->floor_mw}, reserve_mw);
}

static inline size_t gb_record_period_rows(const gb_record_case *of) {
    return of->periods > 1 ? of->periods + 1 : 1;
}

/* The period row that speaks for the case: the only period, or the day's total. */
static inline size_t gb_record_whole(const gb_record_case *of) {
    return gb_record_period_rows(of) - 1;
}

static inline size_t gb_record_rows(const gb_record_case *of) {
    return gb_record_period_rows(of) * of->sets * of->limits;
}

static inline size_t gb_record_row(const gb_record_case *of, size_t period, size_t set, size_t limit) {
    return (period * of->sets + set) * of->limits + limit;
}

/* A column's values in one period row and set: [limit]. */
static inline double *gb_record_front(const gb_record_case *of, gb_col column, size_t period, size_t set) {
    return of->values + column * gb_record_rows(of) + gb_record_row(of, period, set, 0);
}

/* The same for the row that speaks for the case. */
static inline const double *gb_record_whole_front(const gb_record_case *of, gb_col column, size_t set) {
    return gb_record_front(of, column, gb_record_whole(of), set);
}

#endif
