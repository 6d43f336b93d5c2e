#include "settle/statistics/interval.h"

#include <gsl/gsl_cdf.h>

/* Student's interval holds from this many failing signals on, or where most signals fail alike. */
static const double ENOUGH_FAILURES = 50, ENOUGH_SHARE = 0.75;
/* If each of 16 replicates has one more failure with the chance 2.7 / 16, none has it once in twenty times.
 */
static const double UNSEEN_BY_REPLICATES = 2.7;
static const double NORMAL_95 = 1.6448536269514722;

static double student_975(double freedom) {
    return gsl_cdf_tdist_Pinv(0.975, fmin(freedom, 1e6));
}

gb_mean_error gb_error_of_mean(double count, double variance, gb_mean_error in_time) {
    const double freedom = fmax(count - 1, 1);
    /* Replicates may all agree by chance where a jump in the values falls inside one stratum. That jump is
     * then still allowed for in about one signal. */
    const double least = in_time.stratified ? variance / (count * count) : variance / freedom;
    return (gb_mean_error){fmax(least, in_time.variance), in_time.freedom > 0 ? in_time.freedom : freedom,
                           in_time.stratified};
}

double gb_two_way_ci95(gb_two_way table) {
    if (table.signals < 2)
        return NAN;
    /* The mean squares of rows, columns and interaction, each divided by the number of pairs. The first two
     * include the third. One realisation shows no spread, so the interval is then for that realisation alone.
     */
    const gb_mean_error rows = gb_error_of_mean(table.signals, table.between_signals, table.signals_in_time);
    const gb_mean_error columns =
        gb_error_of_mean(table.realisations, table.between_realisations, table.realisations_in_time);
    const double interaction = table.interaction / ((table.signals - 1) * fmax(table.realisations - 1, 1));
    const double variance =
        fmax(rows.variance - interaction, 0) + fmax(columns.variance - interaction, 0) + interaction;
    if (rows.variance + columns.variance == 0)
        return gsl_cdf_ugaussian_Pinv(0.975) * sqrt(variance);
    /* Satterthwaite's degrees of freedom matter for a short recording. */
    const double row_share = rows.variance / (rows.variance + columns.variance);
    const double freedom =
        1 / (row_share * row_share / rows.freedom + (1 - row_share) * (1 - row_share) / columns.freedom);
    return student_975(freedom) * sqrt(variance);
}

/* The 95% quantile of the gamma law with this mean and variance, by Wilson and Hilferty's cube. */
static double gamma_95(double mean, double variance) {
    const double spread = sqrt(variance) / (3 * mean);
    const double root = 1 - spread * spread + NORMAL_95 * spread;
    return mean * root * root * root;
}

/* The sample may have missed a kind of signal that fails throughout. So one such signal is added, and the
 * mean taken for gamma distributed, as Fay and Feuer do for weighted counts. With no failure that is the rule
 * of three. The added signal fades as the failures grow many. */
static double share_ci95(double share, gb_share_error found, double independent) {
    const gb_mean_error error = found.error;
    double student = student_975(error.freedom) * sqrt(error.variance);
    if (isinf(independent))
        return student;
    /* Stratified failures count as many as they are, however evenly the replicates share them. Those may all
     * agree by chance, so a few more are allowed for, of the size that the failures have. */
    const double plain =
        error.stratified ? fmax(error.variance, found.variance / independent) : error.variance;
    if (error.stratified && share > 0 && share < 1)
        student =
            fmax(student, UNSEEN_BY_REPLICATES * found.variance / (share * (1 - share) * found.signals));
    const double failures = share > 0 ? share * share / (plain + share * share / independent) : 0;
    const double unseen = (1 - failures / fmin(ENOUGH_FAILURES, ENOUGH_SHARE * independent)) / independent;
    if (unseen <= 0)
        return student;
    return fmax(student, fmin(gamma_95(share + unseen, error.variance + unseen * unseen), 1) - share);
}

void gb_outcome_set_share_intervals(gb_outcome *outcome, const gb_case *study_case, size_t row,
                                    gb_share_error unavailability, gb_share_error any_shortfall) {
    const double signals = unavailability.signals;
    const gb_wind *wind = &study_case->conditions.wind;
    const size_t limits = study_case->limit_count;
    const size_t set = row / limits % wind->set_count;
    const double sold = gb_case_sold_share(study_case, row / limits / wind->set_count, set, row % limits);
    if (signals < 2 || sold == 0) {
        outcome->unavailability_ci95 = outcome->any_shortfall_ci95 = signals < 2 ? NAN : 0;
        return;
    }
    const double independent =
        gb_wind_independent_signals(wind, &study_case->conditions.timing, set, signals);
    unavailability.error.variance /= sold * sold;
    unavailability.variance /= sold * sold;
    outcome->unavailability_ci95 =
        sold * share_ci95(outcome->unavailability / sold, unavailability, independent);
    outcome->any_shortfall_ci95 = share_ci95(outcome->any_shortfall, any_shortfall, independent);
}
