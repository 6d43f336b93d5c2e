#include "input/calendar.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "input/file/time/stamp.h"
#include "input/file/time/stamp_date.h"

gb_local_time gb_time_local(const gb_zone *zone, double time_s) {
    const int64_t clock_s = (int64_t)floor(time_s) + gb_zone_offset_s(zone, time_s);
    const int64_t day_number = gb_floor_divide(clock_s, GB_DAY_S);
    const int second = (int)(clock_s - day_number * GB_DAY_S);
    gb_local_time local = {.year = 1971 + (int)floor((double)day_number / 365.2425),
                           .month = 12,
                           .hour = second / GB_HOUR_S,
                           .minute = second / 60 % 60,
                           .second = second % 60,
                           .day_number = day_number};
    while (gb_day_number(local.year, 1, 1) > day_number)
        local.year--;
    while (gb_day_number(local.year, local.month, 1) > day_number)
        local.month--;
    local.day = 1 + (int)(day_number - gb_day_number(local.year, local.month, 1));
    return local;
}

gb_status gb_day_parse(const char *text, int64_t *day_number, gb_error *error) {
    gb_stamp stamp;
    if (gb_stamp_parse(gb_span_of(text), NULL, &stamp) && stamp.has_date && stamp.clock_us == 0) {
        const unsigned orders = gb_stamp_orders(&stamp);
        const unsigned order = gb_stamp_usual_order(&stamp, orders);
        if (order && gb_stamp_day(&stamp, order, day_number))
            return GB_OK;
        if (orders)
            return GB_REFUSE(error, "'%s' may be day first or month first: write it like 2017-03-26", text);
    }
    return GB_REFUSE(error, "'%s' is not a date: write it like 2017-03-26", text);
}

double gb_day_time_s(const gb_zone *zone, int64_t day_number, double hour) {
    int64_t times_s[2];
    (void)gb_zone_times(zone, day_number * GB_DAY_S + llround(hour * GB_HOUR_S), times_s);
    return (double)times_s[0];
}

double gb_day_start_s(const gb_zone *zone, int64_t day_number) {
    return gb_day_time_s(zone, day_number, 0);
}

gb_time_text gb_time_format(const gb_zone *zone, double time_s) {
    const gb_local_time local = gb_time_local(zone, time_s);
    const int offset_min = gb_zone_offset_s(zone, time_s) / 60;
    char offset[16] = "Z";
    if (offset_min)
        (void)snprintf(offset, sizeof offset, "%c%02d:%02d", offset_min < 0 ? '-' : '+', abs(offset_min) / 60,
                       abs(offset_min) % 60);
    gb_time_text result;
    (void)snprintf(result.text, sizeof result.text, "%04d-%02d-%02dT%02d:%02d:%02d%s", local.year,
                   local.month, local.day, local.hour, local.minute, local.second, offset);
    return result;
}

gb_time_text gb_day_format(int64_t day_number) {
    gb_time_text result = gb_time_format(NULL, (double)day_number * GB_DAY_S);
    result.text[sizeof "2017-03-26" - 1] = '\0';
    return result;
}
