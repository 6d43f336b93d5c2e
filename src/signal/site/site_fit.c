/* By moments, near each speed. The ten-minute deviations give the intensity and its spread. What the six
 * means of an hour vary by, beyond what that turbulence explains, is the slow wind. */
#include "signal/site/site_fit.h"

#include "base/numbers.h"
#include "base/portable_math.h"
#include "signal/wind/speed_law.h"

/* The kernel is normal in the logarithm of speed, and widens until it holds this many hours. */
static const double NARROWEST_KERNEL = 0.12, INTENSITY_HOURS = 60, SLOW_HOURS = 150;
static const double CALM_SPEED = 0.75, WIDEST_SLOW_SPREAD = 0.9;
/* The mean over the root mean square of the deviation of an hour's six means, for waves of one size. */
static const double EVEN_RATIO = 0.935;

/* Sums over hours, or their means. The slow wind's variance grows about in proportion to the speed. */
typedef struct {
    double hours, intensity, intensity_squared, between_per_speed;
} moments;

double gb_site_hour_speed(const gb_site_hour *hour) {
    return gb_mean(hour->mean, GB_HOUR_RECORDS);
}

static size_t row_of(double speed) {
    return (size_t)gb_clamp(speed / GB_SITE_ROW_SPEED + 0.5, 0, GB_SITE_ROWS - 1);
}

static void count_hour(const gb_site_hour *hour, moments *rows) {
    const double speed = gb_site_hour_speed(hour);
    if (speed < CALM_SPEED)
        return;
    double variance = 0;
    for (size_t record = 0; record < GB_HOUR_RECORDS; record++)
        variance += hour->std[record] * hour->std[record] / GB_HOUR_RECORDS;
    const double between = gb_deviation(hour->mean, GB_HOUR_RECORDS);
    moments *row = &rows[row_of(speed)];
    row->hours += 1;
    row->intensity += sqrt(variance) / speed;
    row->intensity_squared += variance / (speed * speed);
    row->between_per_speed += between * between / speed;
}

/* Beyond the speeds that were seen, it is the nearest of those. */
static moments means_near(const moments *rows, size_t row, double wanted_hours) {
    size_t lowest = GB_SITE_ROWS;
    size_t highest = 0;
    double all_hours = 0;
    for (size_t i = 0; i < GB_SITE_ROWS; i++) {
        lowest = rows[i].hours > 0 ? gb_size_min(lowest, i) : lowest;
        highest = rows[i].hours > 0 ? i : highest;
        all_hours += rows[i].hours;
    }
    const double centre = gb_clamp((double)row, (double)lowest, (double)highest);
    moments sum = {0};
    double width = NARROWEST_KERNEL;
    while (sum.hours < fmin(wanted_hours, 0.7 * all_hours)) {
        sum = (moments){0};
        for (size_t i = lowest; i <= highest; i++) {
            if (rows[i].hours == 0)
                continue;
            const double apart = gb_log((double)i / centre) / width;
            const double weight = gb_exp(-apart * apart / 2);
            sum.hours += weight * rows[i].hours;
            sum.intensity += weight * rows[i].intensity;
            sum.intensity_squared += weight * rows[i].intensity_squared;
            sum.between_per_speed += weight * rows[i].between_per_speed;
        }
        width *= 1.2;
    }
    return (moments){sum.hours, sum.intensity / sum.hours, sum.intensity_squared / sum.hours,
                     sum.between_per_speed / sum.hours};
}

/* With no spread of the slow wind yet: `slow_std` is its root mean square. */
static gb_climate fit_row(const gb_site_spectrum *point, const moments *rows, size_t row, double *between) {
    const double speed = GB_SITE_ROW_SPEED * (double)gb_size_max(row, 1);
    const moments near = means_near(rows, row, INTENSITY_HOURS);
    const moments wider = means_near(rows, row, SLOW_HOURS);
    const gb_band_variances of_means = point->rows[row].between;
    *between = wider.between_per_speed * speed;
    const double slow = (*between - of_means.turbulence * wider.intensity_squared * speed * speed) /
                        (of_means.slow - of_means.turbulence * point->slow_within);
    const double ratio = near.intensity > 0 ? near.intensity_squared / (near.intensity * near.intensity) : 1;
    return (gb_climate){near.intensity, sqrt(fmax(gb_log(ratio), 0)), sqrt(fmax(slow, 0)), 0, 0};
}

static gb_climate with_slow_spread(gb_climate climate, double spread) {
    climate.slow_std *= gb_exp(-spread * spread);
    climate.slow_spread = spread;
    return climate;
}

/* The more the slow wind's size varies, the further the mean of `between`'s root lies below its mean's root.
 */
static double fit_slow_spread(const gb_site_spectrum *point, const gb_climate *climate, size_t row,
                              double ratio) {
    double low = 0;
    double high = WIDEST_SLOW_SPREAD;
    while (high - low > 1e-3) {
        const gb_climate tried = with_slow_spread(*climate, (low + high) / 2);
        gb_size_law law;
        gb_size_law_create(point, &tried, GB_SITE_ROW_SPEED * (double)row, &law);
        double mean = 0;
        double mean_square = 0;
        for (size_t i = 0; i < GB_SIZE_NODES; i++) {
            const double variance = gb_waves_variance(point->rows[row].between, law.sizes[i]);
            mean += law.probability[i] * sqrt(variance);
            mean_square += law.probability[i] * variance;
        }
        *(EVEN_RATIO * mean > ratio * sqrt(mean_square) ? &low : &high) = tried.slow_spread;
    }
    return low;
}

/* Within an hour, windier records are rougher, which makes deep lulls rarer than high gusts. */
static double fit_gust_growth(const gb_site_hour *hours, size_t count) {
    double products = 0;
    double squares = 0;
    for (const gb_site_hour *hour = hours; hour < hours + count; hour++) {
        const double speed = gb_site_hour_speed(hour);
        const double std = gb_mean(hour->std, GB_HOUR_RECORDS);
        for (size_t record = 0; record < GB_HOUR_RECORDS && speed >= GB_SITE_WORKING_SPEED && std > 0;
             record++) {
            const double apart = hour->mean[record] - speed;
            products += apart * (hour->std[record] / std - 1) * speed;
            squares += apart * apart;
        }
    }
    return squares > 0 ? gb_clamp(products / squares, 0, 1) : 0;
}

void gb_site_fit(const gb_site_spectrum *point, const gb_site_hour *hours, size_t count,
                 gb_site_climate *climate) {
    moments rows[GB_SITE_ROWS] = {0};
    double between[GB_SITE_ROWS];
    for (size_t i = 0; i < count; i++)
        count_hour(&hours[i], rows);
    for (size_t row = 0; row < GB_SITE_ROWS; row++)
        climate->rows[row] = fit_row(point, rows, row, &between[row]);
    double working = 0;
    double speed_sum = 0;
    double sum = 0;
    double squares = 0;
    for (const gb_site_hour *hour = hours; hour < hours + count; hour++) {
        const double speed = gb_site_hour_speed(hour);
        if (speed < GB_SITE_WORKING_SPEED)
            continue;
        const double relative =
            gb_deviation(hour->mean, GB_HOUR_RECORDS) / sqrt(between[row_of(speed)] + 1e-12);
        working += 1;
        speed_sum += speed;
        sum += relative;
        squares += relative * relative;
    }
    const size_t usual = row_of(speed_sum / working);
    const double ratio = squares > 0 ? sum / sqrt(squares * working) : 1;
    const double spread = fit_slow_spread(point, &climate->rows[usual], usual, ratio);
    const double gust_growth = fit_gust_growth(hours, count);
    for (size_t row = 0; row < GB_SITE_ROWS; row++) {
        climate->rows[row] = with_slow_spread(climate->rows[row], spread);
        climate->rows[row].gust_growth = gust_growth;
    }
}

/* The share of time more than `lull` below the mean: normal, with Edgeworth's term for the gusts' growth. */
static double share_in_lull(gb_band_variances bands, gb_hour_sizes sizes, double growth_per_speed,
                            double lull) {
    const double variance = gb_total_variance(bands, sizes);
    if (lull * lull >= 36 * variance)
        return 0;
    const double third_moment =
        6 * growth_per_speed * bands.gusts * sizes.turbulence * gb_waves_variance(bands, sizes);
    const double score_squared = lull * lull / variance;
    const double density = gb_exp(-score_squared / 2) / sqrt(2 * M_PI * variance);
    return fmax(
        gb_share_below(-lull, variance) - density * third_moment / (6 * variance) * (score_squared - 1), 0);
}

/* How far below the hour's mean the speed is for a share `promised` of the time. */
static double lull_of(const gb_site_spectrum *point, const gb_site_climate *climate, size_t row,
                      double promised) {
    gb_size_law law;
    const double speed = GB_SITE_ROW_SPEED * (double)row;
    gb_size_law_create(point, &climate->rows[row], speed, &law);
    double low = 0;
    double high = 16;
    while (high - low > 2e-3) {
        const double middle = (low + high) / 2;
        double share = 0;
        for (size_t i = 0; i < GB_SIZE_NODES; i++)
            share += law.probability[i] * share_in_lull(point->rows[row].farm, law.sizes[i],
                                                        climate->rows[row].gust_growth / speed, middle);
        *(share > promised ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

size_t gb_site_judge(const gb_site_spectrum *point, const gb_site_climate *climate, const gb_site_hour *hours,
                     size_t count, double promised, double *failed_hours) {
    double speeds[GB_SITE_ROWS];
    double lulls[GB_SITE_ROWS];
    size_t points = 0;
    for (size_t row = row_of(GB_SITE_JUDGED_FROM); row <= row_of(GB_SITE_JUDGED_TO); row += 2) {
        speeds[points] = GB_SITE_ROW_SPEED * (double)row;
        lulls[points++] = lull_of(point, climate, row, promised);
    }
    size_t judged = 0;
    for (const gb_site_hour *hour = hours; hour < hours + count; hour++) {
        const double speed = gb_site_hour_speed(hour);
        if (speed < GB_SITE_JUDGED_FROM || speed > GB_SITE_JUDGED_TO)
            continue;
        const double level = speed - gb_interpolate(speeds, lulls, points, speed);
        for (size_t record = 0; record < GB_HOUR_RECORDS; record++)
            *failed_hours +=
                gb_share_below(level - hour->mean[record], hour->std[record] * hour->std[record]) /
                GB_HOUR_RECORDS;
        judged++;
    }
    return judged;
}
