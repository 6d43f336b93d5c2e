#include "plan/wind/site_file.h"

#include <math.h>
#include <string.h>

#include "input/file/text/span.h"
#include "input/keys/file.h"
#include "input/series.h"
#include "input/table.h"
#include "plan/recording/mast.h"
#include "signal/site/deviation_line.h"
#include "signal/site/site_fit.h"

#define SECTION "wind.site"
enum {
    FEWEST_HOURS = 36,
    FEW_HOURS = 500,
    FEWEST_HALF_HOURS = 10,
    FROZEN_MEANS = GB_HOUR_RECORDS, /* so many equal values in a row are no weather */
    FROZEN_STDS = 6 * GB_HOUR_RECORDS,
    DAYS_FOR_MONTHS = 80,
    DAYS_FOR_WEEKS = 21
};
/* Of the records' mean intensity. Masts at sea have about 0.06, and low ones in a forest 0.3. */
static const double LOWEST_INTENSITY = 0.025, HIGHEST_INTENSITY = 0.4;
static const double MOST_DEAD_SHARE = 0.25;

gb_status gb_plan_check_deviations(const gb_planner *planner, const char *key, const char *column,
                                   const double *speed, const double *std, size_t count, gb_error *error) {
    const gb_deviation_line line =
        gb_deviation_line_fit(speed, std, count, GB_SITE_WORKING_SPEED + 1, INFINITY);
    if (!line.records)
        return GB_REFUSE_KEY(
            &planner->study, key, error,
            "no record has both a speed of %g m/s or more and a value above 0 in '%s': the sensor "
            "was dead, or these are the wrong columns",
            GB_SITE_WORKING_SPEED + 1, column);
    const double intensity = line.std / line.speed;
    /* A deviation grows about in proportion to the speed, and an intensity does not. */
    const bool flat = line.slope + 2 * line.slope_error < 0.35 * intensity;
    const bool fraction = intensity < LOWEST_INTENSITY || (flat && line.std < HIGHEST_INTENSITY);
    if (!fraction && intensity <= HIGHEST_INTENSITY)
        return GB_OK;
    return GB_REFUSE_KEY(
        &planner->study, key, error,
        "'%s' averages %.3g at a mean speed of %.3g m/s, which looks like a turbulence intensity%s, "
        "not a standard deviation in m/s: name the column of deviations, or multiply this one by "
        "the speed%s",
        column, line.std, line.speed, fraction ? "" : " in percent, or another speed",
        fraction ? "" : " and divide it by 100");
}

static void mark_runs(const double *values, size_t count, size_t shortest, bool *dead) {
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && values[end] == values[first])
            end++;
        if (end - first >= shortest)
            memset(dead + first, true, end - first);
    }
}

/* Blanks the mean of each record from a sensor that was iced, stalled or cut off. */
static gb_status drop_dead_records(const gb_planner *planner, const gb_series *series, gb_error *error) {
    double *mean = series->values[0];
    const double *std = series->values[1];
    bool *dead;
    GB_NEW(planner->arena, dead, series->rows, error);
    mark_runs(mean, series->rows, FROZEN_MEANS, dead);
    mark_runs(std, series->rows, FROZEN_STDS, dead);
    size_t count = 0;
    size_t first = 0;
    for (size_t row = 0; row < series->rows; row++)
        if (dead[row] || std[row] == 0) {
            first = count++ ? first : row;
            mean[row] = NAN;
        }
    if (!count)
        return GB_OK;
    const char *found;
    GB_TRY(
        gb_string_format(planner->arena, &found, error,
                         "in %zu of its %zu records, the first at %s, the sensor looks dead: '%s' or '%s' is "
                         "stuck at one value, or the deviation is 0",
                         count, series->rows, gb_time_format(series->zone, series->start_s[first]).text,
                         series->names[0], series->names[1]));
    if ((double)count > MOST_DEAD_SHARE * (double)series->rows)
        return GB_REFUSE_KEY(&planner->study, SECTION ".file", error,
                             "%s. Choose another sensor's columns, or cut those times out", found);
    if (100 * count < series->rows)
        return gb_input_log_note(planner->log, SECTION, error, "%s. They are left out", found);
    return gb_input_log_warn(planner->log, error, SECTION ".file: %s. They are left out", found);
}

/* The only column of deviations, or else the only one of those that is of speed. */
static gb_status find_std_column(const gb_planner *planner, const gb_source *source, const char **name,
                                 gb_error *error) {
    gb_header header;
    gb_text names = {.arena = planner->arena};
    size_t found[2] = {0};
    size_t column[2] = {0};
    GB_TRY(gb_header_read(planner->arena, source, &header, error));
    for (size_t i = 0; i < header.count; i++) {
        if (header.numeric[i])
            gb_text_add(&names, "%s'%s'", names.length ? ", " : "", header.names[i]);
        if (!gb_name_has_word(header.names[i], "std|sd|stdev|stddev|deviation|sigma"))
            continue;
        const bool of_speed = gb_name_has_word(header.names[i], "speed|windspeed|ws|spd|wspd");
        if (of_speed || !gb_name_has_word(header.names[i], "power|direction|dir|wd|temp|temperature")) {
            column[of_speed] = i;
            found[of_speed]++;
        }
    }
    if (found[found[1] > 0] != 1)
        return GB_REFUSE_KEY(
            &planner->study, SECTION ".std_column", error,
            "name the column with the speed's standard deviation, or give its number; the file has %.400s",
            gb_text_string(&names));
    return gb_string_format(planner->arena, name, error, "%zu", column[found[1] > 0] + 1);
}

static gb_status read_records(const gb_planner *planner, gb_series *series, gb_error *error) {
    const gb_study *study = &planner->study;
    gb_column_request requests[] = {{.quantity = GB_QUANTITY_SPEED},
                                    {.quantity = GB_QUANTITY_SPEED,
                                     .name = gb_study_text(study, SECTION ".std_column"),
                                     .key = SECTION ".std_column"}};
    gb_source source;
    GB_TRY(gb_source_from_study(planner->arena, study, SECTION, &source, error));
    if (!requests[1].name && source.columns.count < 2)
        GB_TRY(find_std_column(planner, &source, &requests[1].name, error));
    GB_TRY(
        gb_series_read(planner->arena, &source, requests, GB_COUNT(requests), planner->log, series, error));
    if (fabs(series->step_s - GB_RECORD_S) > 1)
        return GB_REFUSE_KEY(
            study, SECTION ".file", error,
            "its rows are %g s apart, and a site is fitted to ten-minute means and deviations: "
            "export those, or settle on a fast recording itself with wind.file",
            series->step_s);
    GB_TRY(drop_dead_records(planner, series, error));
    return gb_plan_check_deviations(planner, SECTION ".std_column", series->names[1], series->values[0],
                                    series->values[1], series->rows, error);
}

typedef struct {
    size_t count;
    gb_site_hour *hours;
    double *start_s;
} site_hours;

static gb_status gather_hours(const gb_planner *planner, const gb_series *series, site_hours *all,
                              gb_error *error) {
    double factor;
    GB_TRY(gb_plan_hub_factor(planner, SECTION, &factor, error));
    *all = (site_hours){0};
    GB_NEW(planner->arena, all->hours, series->rows / GB_HOUR_RECORDS + 1, error);
    GB_NEW(planner->arena, all->start_s, series->rows / GB_HOUR_RECORDS + 1, error);
    for (size_t row = 0, filled = 0; row < series->rows; row++) {
        const bool sound = !isnan(series->values[0][row] + series->values[1][row]);
        if (!sound || (filled && fabs(series->start_s[row] - series->start_s[row - 1] - GB_RECORD_S) > 60))
            filled = 0;
        if (!sound)
            continue;
        all->hours[all->count].mean[filled] = factor * series->values[0][row];
        all->hours[all->count].std[filled] = factor * series->values[1][row];
        if (++filled == GB_HOUR_RECORDS) {
            all->start_s[all->count++] = series->start_s[row + 1 - GB_HOUR_RECORDS];
            filled = 0;
        }
    }
    return GB_OK;
}

static size_t count_working(const site_hours *all) {
    size_t working = 0;
    for (size_t i = 0; i < all->count; i++)
        working += gb_site_hour_speed(&all->hours[i]) >= GB_SITE_WORKING_SPEED;
    return working;
}

/* Into alternate months, weeks or days, as the length of the records allows. */
static gb_status halve(gb_arena *arena, const site_hours *all, site_hours halves[2], const char **pieces,
                       gb_error *error) {
    const size_t days = all->count / 24;
    const double piece_s = days >= DAYS_FOR_WEEKS ? 7.0 * GB_DAY_S : GB_DAY_S;
    *pieces = days >= DAYS_FOR_MONTHS ? "months" : days >= DAYS_FOR_WEEKS ? "weeks" : "days";
    for (size_t half = 0; half < 2; half++) {
        halves[half] = (site_hours){0};
        GB_NEW(arena, halves[half].hours, all->count, error);
    }
    double previous = NAN;
    for (size_t i = 0, half = 0; i < all->count; i++) {
        const gb_local_time time = gb_time_local(NULL, all->start_s[i]);
        const double piece =
            days >= DAYS_FOR_MONTHS ? 12.0 * time.year + time.month : floor(all->start_s[i] / piece_s);
        half ^= piece != previous;
        previous = piece;
        halves[half].hours[halves[half].count++] = all->hours[i];
    }
    return GB_OK;
}

static gb_status judge_unseen(const gb_planner *planner, const gb_site_spectrum *point, const site_hours *all,
                              gb_error *error) {
    site_hours halves[2];
    const char *pieces;
    GB_TRY(halve(planner->arena, all, halves, &pieces, error));
    size_t judged = 0;
    double failed_5 = 0;
    double failed_1 = 0;
    for (size_t half = 0; half < 2; half++) {
        const site_hours *other = &halves[!half];
        gb_site_climate climate;
        if (count_working(&halves[half]) < FEWEST_HALF_HOURS)
            continue;
        gb_site_fit(point, halves[half].hours, halves[half].count, &climate);
        judged += gb_site_judge(point, &climate, other->hours, other->count, 0.05, &failed_5);
        gb_site_judge(point, &climate, other->hours, other->count, 0.01, &failed_1);
    }
    if (judged < FEWEST_HALF_HOURS)
        return gb_input_log_warn(
            planner->log, error,
            SECTION ".file: too few hours have a mean of %g to %g m/s to test the fit on %s that "
                    "it has not seen: give more records",
            GB_SITE_JUDGED_FROM, GB_SITE_JUDGED_TO, pieces);
    const double real_5 = 100 * failed_5 / (double)judged;
    if (real_5 < 3 || real_5 > 7.5)
        GB_TRY(gb_input_log_warn(
            planner->log, error,
            SECTION ".file: on %s that the fit has not seen, a promised 5%% of failure is really "
                    "%.1f%%. The site's wind differs from time to time: give more records, or "
                    "those of the season that you bid for",
            pieces, real_5));
    return gb_input_log_note(
        planner->log, SECTION, error,
        "fitted on alternate %s and judged on the others (%zu hours at %g to %g m/s): a promised "
        "5%% is really %.1f%%, and a promised 1%% is %.2f%%",
        pieces, judged, GB_SITE_JUDGED_FROM, GB_SITE_JUDGED_TO, real_5, 100 * failed_1 / (double)judged);
}

static gb_status describe_fit(const gb_planner *planner, const site_hours *all,
                              const gb_site_climate *climate, gb_error *error) {
    double highest = 0;
    for (size_t i = 0; i < all->count; i++)
        highest = fmax(highest, gb_site_hour_speed(&all->hours[i]));
    GB_TRY(gb_input_log_note(planner->log, SECTION, error,
                             "fitted to %zu whole hours, with means up to %.1f m/s; within an hour, 10%% "
                             "more wind brings %.1f%% more turbulence",
                             all->count, highest, 10 * climate->rows->gust_growth));
    for (int speed = 4; speed <= 16; speed += 4) {
        const gb_climate at = gb_site_climate_at(climate, speed);
        GB_TRY(gb_input_log_note(planner->log, SECTION, error,
                                 "at %d m/s: turbulence %.3f, turbulence_spread %.2f, slow_std %.2f m/s, "
                                 "slow_spread %.2f",
                                 speed, at.intensity, at.spread, at.slow_std, at.slow_spread));
    }
    return GB_OK;
}

gb_status gb_plan_fit_site(const gb_planner *planner, const gb_site_spectrum *point, gb_site_climate *climate,
                           gb_error *error) {
    gb_series series;
    site_hours all;
    GB_TRY(read_records(planner, &series, error));
    GB_TRY(gather_hours(planner, &series, &all, error));
    const size_t working = count_working(&all);
    if (working < FEWEST_HOURS)
        return GB_REFUSE_KEY(
            &planner->study, SECTION ".file", error,
            "too few records: a fit needs %d whole hours, of six records in a row, with a mean of "
            "%g m/s or more, and its %zu records make %zu. Give more, or set `wind.generator: "
            "site` and wind.turbulence instead",
            FEWEST_HOURS, GB_SITE_WORKING_SPEED, series.rows, working);
    if (working < FEW_HOURS)
        GB_TRY(gb_input_log_warn(planner->log, error,
                                 SECTION
                                 ".file: the fit rests on only %zu hours of wind, so it knows the weather of "
                                 "those days and no other: give some months if you have them",
                                 working));
    gb_site_fit(point, all.hours, all.count, climate);
    GB_TRY(describe_fit(planner, &all, climate, error));
    return judge_unseen(planner, point, &all, error);
}
