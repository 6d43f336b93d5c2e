/* Dates, clocks and time zones. A time is seconds since 1970-01-01 00:00 UTC; a day is days since that date.
 */
#ifndef GB_INPUT_CALENDAR_H
#define GB_INPUT_CALENDAR_H

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"

enum { GB_HOUR_S = 3600, GB_DAY_S = 86400 };

/* Wherever a zone is taken, NULL is UTC. */
typedef struct gb_zone gb_zone;

/* `name` is from the system's zone database in any letter case (Europe/Copenhagen, CET), UTC, or a fixed
 * offset (+01:00, UTC+1). NULL gives UTC. The message does not name a key: prefix it. */
gb_status gb_zone_load(gb_arena *arena, const char *name, const gb_zone **zone, gb_error *error);
gb_status gb_zone_copy(gb_arena *arena, const gb_zone *zone, const gb_zone **copy, gb_error *error);
const char *gb_zone_name(const gb_zone *zone);
/* What the zone's clocks are ahead of UTC. */
int gb_zone_offset_s(const gb_zone *zone, double time_s);

/* The times at which the zone's clocks read `clock_s` (counted like a time), earliest first. Returns 1, or 2
 * in a repeated hour, or 0 in a skipped one, where times_s[0] is the time had the clocks not yet changed. */
int gb_zone_times(const gb_zone *zone, int64_t clock_s, int64_t times_s[2]);

typedef struct {
    int year, month, day; /* month and day count from 1 */
    int hour, minute, second;
    int64_t day_number;
} gb_local_time;

gb_local_time gb_time_local(const gb_zone *zone, double time_s);

/* Rounds toward minus infinity; `divisor` is positive. */
static inline int64_t gb_floor_divide(int64_t value, int64_t divisor) {
    return value / divisor - (value % divisor < 0);
}

bool gb_date_exists(int year, int month, int day);
int64_t gb_day_number(int year, int month, int day);

/* 2017-03-26, or any spelling of a date that cannot be misread. The message does not name a key. */
gb_status gb_day_parse(const char *text, int64_t *day_number, gb_error *error);

/* Local midnight. A day ends where the next starts: 23, 24 or 25 hours later. */
double gb_day_start_s(const gb_zone *zone, int64_t day_number);
/* When the zone's clocks first read `hour` (fractions allowed) on that day. */
double gb_day_time_s(const gb_zone *zone, int64_t day_number, double hour);

/* Returned by value, so that a call fits in an argument list: gb_time_format(zone, time_s).text. */
typedef struct {
    char text[48];
} gb_time_text;

/* ISO 8601: 2017-03-26T03:00:00+02:00, or with Z for UTC. */
gb_time_text gb_time_format(const gb_zone *zone, double time_s);
/* 2017-03-26. */
gb_time_text gb_day_format(int64_t day_number);

#endif
