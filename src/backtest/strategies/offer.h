/* What a strategy submits for one period. */
#ifndef GB_BACKTEST_STRATEGIES_OFFER_H
#define GB_BACKTEST_STRATEGIES_OFFER_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

enum { GB_MAX_OFFER_STEPS = 10 };

/* Each step's power is sold if the day-ahead price reaches `from_price`. The first holds at any price. */
typedef struct {
    size_t steps; /* 0 offers nothing */
    double from_price[GB_MAX_OFFER_STEPS], mw[GB_MAX_OFFER_STEPS];
} gb_offer_curve;

/* Revenue over a set of scenarios. */
typedef struct {
    double mean, cvar;
} gb_prospect;

/* Of a day's revenue. */
typedef struct {
    double mean, p05, p95;
} gb_revenue_outlook;

/* What stands behind an offer that follows a risk limit. */
typedef struct {
    double energy_only_mw; /* the energy bid if no reserve were sold */
    double risk_level;     /* at which it was bid for */
    /* Reserve would have paid, but a level below 0 kept all of the day from being sold. */
    int64_t held_back;
    uint64_t warning_kinds;     /* of its day */
    gb_revenue_outlook outlook; /* with `backtest.outlook` */
} gb_offer_basis;

typedef struct {
    gb_offer_curve energy, reserve;
    /* What the strategy itself expects of the period; NaN where it has no opinion. */
    double expected_imbalance_cost;
    gb_prospect in_sample, fresh;
    gb_offer_basis basis;
} gb_offer;

/* This much energy at any price, and no reserve. */
static inline gb_offer gb_offer_flat(double energy_mw) {
    return (gb_offer){.energy = {1, {-INFINITY}, {energy_mw}},
                      .expected_imbalance_cost = NAN,
                      .in_sample = {NAN, NAN},
                      .fresh = {NAN, NAN}};
}

static inline size_t gb_offer_step(const gb_offer_curve *curve, double price) {
    size_t step = 0;
    while (step + 1 < curve->steps && price >= curve->from_price[step + 1])
        step++;
    return step;
}

static inline double gb_offer_cleared_mw(const gb_offer_curve *curve, double price) {
    return curve->steps > 0 ? curve->mw[gb_offer_step(curve, price)] : 0;
}

#endif
