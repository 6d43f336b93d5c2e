/* A site's climate from its ten-minute means and deviations, and how well that predicts other hours. */
#ifndef GB_SIGNAL_SITE_SITE_FIT_H
#define GB_SIGNAL_SITE_SITE_FIT_H

#include "signal/site/site.h"

/* Six records in a row, in m/s. */
typedef struct {
    double mean[GB_HOUR_RECORDS], std[GB_HOUR_RECORDS];
} gb_site_hour;

/* Hours with a lower mean speed tell little of the wind that turbines run in. */
#define GB_SITE_WORKING_SPEED 3.0

double gb_site_hour_speed(const gb_site_hour *hour);

/* `point` is the spectrum at a point. At least one hour must reach GB_SITE_WORKING_SPEED. */
void gb_site_fit(const gb_site_spectrum *point, const gb_site_hour *hours, size_t count,
                 gb_site_climate *climate);

/* Hours with means in this range are judged. */
#define GB_SITE_JUDGED_FROM 5.0
#define GB_SITE_JUDGED_TO 14.0

/* Adds to `failed_hours` the time below the speed that the climate says is missed in a share `promised` of
 * it, given the hour's mean. Within a record the speed is taken as normal. Returns how many hours it judged.
 */
size_t gb_site_judge(const gb_site_spectrum *point, const gb_site_climate *climate, const gb_site_hour *hours,
                     size_t count, double promised, double *failed_hours);

#endif
