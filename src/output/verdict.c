#include "output/verdict.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

double gb_verdict_risk(const gb_record_case *of, size_t period, size_t set, size_t limit) {
    if (!of->limit_periods)
        return gb_record_front(of, GB_COL_UNAVAILABILITY, period, set)[limit];
    if (period < of->periods)
        return gb_record_front(of, GB_COL_ANY_SHORTFALL, period, set)[limit];
    double sum = 0; /* the total's own any_shortfall counts days, not periods */
    size_t sold = 0;
    for (size_t each = 0; each < of->periods; each++) {
        sum += gb_record_front(of, GB_COL_ANY_SHORTFALL, each, set)[limit];
        sold += gb_record_front(of, GB_COL_RESERVE_BID, each, set)[limit] > 0;
    }
    return sold ? sum / (double)sold : 0;
}

double gb_verdict_worst_risk(const gb_record_case *of, size_t set, size_t limit) {
    double worst = NAN;
    for (size_t period = 0; period < of->periods; period++)
        worst = fmax(worst, gb_verdict_risk(of, period, set, limit));
    return worst;
}

/* NaN for a single signal. */
static double half_width(const gb_record_case *of, size_t period, size_t set, size_t limit) {
    if (!of->limit_periods)
        return gb_record_front(of, GB_COL_UNAVAILABILITY_CI95, period, set)[limit];
    if (period == of->periods) { /* the mean of the periods' own holds however they are correlated */
        double sum = 0, sold = 0;
        for (size_t each = 0; each < of->periods; each++)
            if (gb_record_front(of, GB_COL_RESERVE_BID, each, set)[limit] > 0) {
                sum += gb_record_front(of, GB_COL_ANY_SHORTFALL_CI95, each, set)[limit];
                sold++;
            }
        return sold > 0 ? sum / sold : 0;
    }
    const double stored = gb_record_front(of, GB_COL_ANY_SHORTFALL_CI95, period, set)[limit];
    if (!isnan(stored)) /* older results have none */
        return stored;
    const double share = gb_verdict_risk(of, period, set, limit);
    const double freedom = of->winds[set].signals - 1;
    return freedom >= 1 ? gsl_cdf_tdist_Pinv(0.975, freedom) * sqrt(share * (1 - share) / freedom) : NAN;
}

static bool is_above(double risk, double risk_limit) {
    return risk > risk_limit + 1e-9;
}

static gb_verdict period_verdict(const gb_record_case *of, size_t period, size_t set, size_t limit,
                                 double risk_limit) {
    const double risk = gb_verdict_risk(of, period, set, limit);
    const double ci95 = fmax(half_width(of, period, set, limit), 0);
    /* One recorded signal is a fact, and is judged as it is. One generated signal vouches for nothing. */
    const bool unproven = of->winds[set].signals < 2 && of->recorded_h == 0 &&
                          gb_record_front(of, GB_COL_RESERVE_BID, period, set)[limit] > 0;
    if (!is_above(risk, risk_limit))
        return is_above(unproven ? 1 : risk + ci95, risk_limit) ? GB_BARELY_KEPT : GB_SURELY_KEPT;
    /* Bonferroni: among a day's periods, some would pass their own interval by chance. */
    const double tests = gb_verdict_is_by_period(of) ? (double)of->periods : 1;
    const double widening = gsl_cdf_ugaussian_Qinv(0.025 / tests) / gsl_cdf_ugaussian_Qinv(0.025);
    /* One failure disproves a limit of 0. */
    return risk_limit == 0 || is_above(risk - widening * ci95, risk_limit) ? GB_SURELY_BROKEN
                                                                           : GB_BARELY_BROKEN;
}

gb_verdict gb_verdict_of(const gb_record_case *of, size_t period, size_t set, size_t limit,
                         double risk_limit) {
    if (of->counts_on_battery && period != gb_record_whole(of))
        return GB_BARELY_KEPT; /* a single period has no limit to break */
    if (of->counts_on_battery || period < of->periods)
        return period_verdict(of, period, set, limit, risk_limit);
    gb_verdict worst = GB_SURELY_KEPT;
    for (size_t each = 0; each < of->periods; each++) {
        const gb_verdict verdict = period_verdict(of, each, set, limit, risk_limit);
        worst = verdict > worst ? verdict : worst;
    }
    return worst;
}
