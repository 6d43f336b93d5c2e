#include "input/file/container/time_axis.h"

#include <math.h>

#include "input/calendar.h"
#include "input/file/time/stamp.h"

enum { FIRST_GREGORIAN_YEAR = 1583 };

/* Up to `most` digits, and the mark after them if it is one of `marks`; -1 if there are none. */
static int take_part(const char **text, int most, const char *marks) {
    int part = gb_is_digit(**text) ? 0 : -1;
    for (int i = 0; i < most && gb_is_digit(**text); i++)
        part = 10 * part + (*(*text)++ - '0');
    *text += part >= 0 && gb_is_one_of(**text, marks);
    return part;
}

/* 6, 06:00, 06:00:00.5 or 0600. */
static bool take_clock(const char **text, double *clock_s) {
    const size_t digits = strspn(*text, "0123456789");
    int part_s = GB_HOUR_S;
    for (; part_s && gb_is_digit(**text); part_s /= 60) {
        const int part = take_part(text, 2, ":");
        if (part > (part_s == GB_HOUR_S ? 24 : 60))
            return false;
        *clock_s += part * part_s;
    }
    if (!part_s && **text == '.') {
        double place_s = 1;
        for (++*text; gb_is_digit(**text); ++*text)
            *clock_s += (place_s /= 10) * (**text - '0');
    }
    return digits <= 2 || digits % 2 == 0;
}

static bool parse_origin(const char *text, bool proleptic, gb_time_axis *axis) {
    double *origin_s = &axis->origin_s;
    const int year = take_part(&text, 4, "-");
    const int month = take_part(&text, 2, "-");
    const int day = take_part(&text, 2, "");
    if (!gb_date_exists(year, month, day) || gb_is_digit(*text))
        return false;
    *origin_s = (double)gb_day_number(year, month, day) * GB_DAY_S;
    if (year < FIRST_GREGORIAN_YEAR && !proleptic) { /* the standard calendar is the Julian one there */
        const int counted = year - (month <= 2);
        const int days_behind = counted / 100 - counted / 400 - 2;
        *origin_s += year < FIRST_GREGORIAN_YEAR - 1 || month * 100 + day < 1015 ? days_behind * GB_DAY_S : 0;
    }
    text += strspn(text, " Tt_");
    if (!take_clock(&text, origin_s))
        return false;
    const gb_span zone = gb_span_trim(gb_span_of(text));
    int offset_s = 0;
    if (zone.length && !gb_span_in(zone, "0:00|00:00") && !gb_offset_parse(zone, &offset_s))
        return false;
    *origin_s -= offset_s;
    axis->has_zone = zone.length;
    return true;
}

/* The word between the count and its origin, as UDUNITS allows it; empty if there is none. */
static gb_span find_since(const char *unit) {
    for (const char *at = unit; *at; at += strspn(at, " ")) {
        const gb_span word = {at, strcspn(at, " ")};
        if (gb_span_in(word, "since|after|from|ref|@"))
            return word;
        at += word.length;
    }
    return gb_span_of("");
}

bool gb_time_axis_has_origin(const char *unit) {
    return find_since(unit).length;
}

bool gb_time_axis_parse(const char *unit, const char *calendar, gb_time_axis *axis) {
    static const struct {
        const char *names;
        double count_s;
    } counts[] = {{"days|day|d", GB_DAY_S},        {"hours|hour|hrs|hr|h", GB_HOUR_S},
                  {"minutes|minute|mins|min", 60}, {"seconds|second|secs|sec|s", 1},
                  {"milliseconds|ms", 1e-3},       {"microseconds|us", 1e-6},
                  {"nanoseconds|ns", 1e-9}};
    const gb_span since = find_since(unit);
    const bool proleptic = gb_span_in(gb_span_of(calendar), "proleptic_gregorian");
    if (!since.length || (*calendar && !proleptic && !gb_span_in(gb_span_of(calendar), "standard|gregorian")))
        return false;
    const char *origin = since.bytes + since.length;
    for (size_t i = 0; i < GB_COUNT(counts); i++)
        if (gb_span_in(gb_span_trim(gb_span_between(unit, since.bytes)), counts[i].names)) {
            axis->count_s = counts[i].count_s;
            return parse_origin(origin + strspn(origin, " "), proleptic, axis);
        }
    return false;
}

void gb_time_axis_add(const gb_time_axis *axis, double count, const char *zone, gb_text *row) {
    const double time_s = axis->origin_s + count * axis->count_s;
    if (!(fabs(time_s) < 1e10)) {
        gb_text_add(row, "%s", isnan(count) ? "" : "a time out of range");
        return;
    }
    const int64_t time_ms = llround(1000 * time_s);
    const int64_t whole_s = gb_floor_divide(time_ms, 1000);
    gb_text_add(row, "%.19s", gb_time_format(NULL, (double)whole_s).text);
    if (time_ms % 1000)
        gb_text_add(row, ".%03d", (int)(time_ms - 1000 * whole_s));
    gb_text_add(row, "%s", zone);
}
