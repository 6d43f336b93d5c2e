#include "signal/plant/outages.h"

#include <math.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

/* The chance that an event, or its absence, runs on into the next hour. It is measured like the faults'. */
static const double EVENT_PERSISTENCE = 0.4;

/* Events take a mean share m of the turbines, and a mean square share of `ratio` x m. Two turbines then have
 * the correlation that is asked for where (ratio m - m^2) / (1 - m)^2 = correlation x down / availability.
 * An even extent has a ratio of 2/3; a high correlation needs more, and then leaves no faults of their own.
 */
static double size_events(double availability, double correlation, gb_outages *outages) {
    const double ratio = fmax(2.0 / 3, outages->down_share + correlation * availability);
    const double excess = 1.5 * ratio - 1;
    const double wanted = correlation * outages->down_share / availability;
    const double middle = ratio + 2 * wanted;
    const double root = sqrt(fmax(middle * middle - 4 * (1 + wanted) * wanted, 0));
    const double mean_share = fmin(2 * wanted / (middle + root), outages->down_share);
    outages->least_extent = excess > 0 ? (excess + sqrt(excess * (excess + 4))) / 2 : 0;
    outages->event_probability = 2 * mean_share / (1 + outages->least_extent);
    return mean_share;
}

gb_status gb_outages_create(gb_arena *arena, size_t turbines, double availability, double correlation,
                            gb_outages *outages, gb_error *error) {
    double *scores;
    GB_NEW(arena, scores, turbines, error);
    *outages = (gb_outages){.down_share = 1 - availability, .turbines = turbines, .fault_scores = scores};
    const double fault_probability = 1 - availability / (1 - size_events(availability, correlation, outages));
    double level = 0;
    for (size_t down = 0; down < turbines; down++) {
        level += gsl_ran_binomial_pdf((unsigned)down, fmax(fault_probability, 0), (unsigned)turbines);
        /* Rounded, since the last bits of GSL's functions depend on the processor. */
        scores[down] = level < 1 - 1e-9 ? (float)gsl_cdf_ugaussian_Pinv(level) : INFINITY;
    }
    return GB_OK;
}

static size_t count_faults(const gb_outages *outages, double score) {
    size_t down = 0;
    while (down < outages->turbines && outages->fault_scores[down] < score)
        down++;
    return down;
}

/* A given level decides both whether there is an event and how large it is. */
static double draw_extent(const gb_outages *outages, gb_outage_history *history) {
    const double *given = history->given_levels;
    const double level =
        given ? given[history->hours * history->stride] : gb_random_uniform(&history->random);
    if (level >= outages->event_probability)
        return 0;
    const double spared = given ? level / outages->event_probability : gb_random_uniform(&history->random);
    return 1 - (1 - outages->least_extent) * spared;
}

static double draw_score(gb_outage_history *history) {
    if (history->given_scores)
        return history->given_scores[history->hours * history->stride];
    const double kept = history->hours ? GB_FAULT_PERSISTENCE : 0;
    return kept * history->score + sqrt(1 - kept * kept) * gb_random_normal(&history->random);
}

double gb_outages_ready_share(const gb_outages *outages, gb_outage_history *history, size_t hour) {
    for (; history->hours <= hour; history->hours++) {
        history->score = draw_score(history);
        size_t ready = outages->turbines - count_faults(outages, history->score);
        if (!history->hours || gb_random_uniform(&history->random) > EVENT_PERSISTENCE)
            history->extent = draw_extent(outages, history);
        for (size_t left = ready; left > 0 && history->extent > 0; left--)
            ready -= gb_random_uniform(&history->random) < history->extent;
        history->ready_share = (double)ready / (double)outages->turbines;
    }
    return history->ready_share;
}
