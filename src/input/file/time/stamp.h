/* One time stamp as it is written. Which number is the day, and what zone applies, is settled elsewhere. */
#ifndef GB_INPUT_FILE_TIME_STAMP_H
#define GB_INPUT_FILE_TIME_STAMP_H

#include <stdint.h>

#include "input/file/text/span.h"

#define GB_SECOND_US INT64_C(1000000)
#define GB_HOUR_US (3600 * GB_SECOND_US)
#define GB_DAY_US (24 * GB_HOUR_US)

enum { GB_LONGEST_STAMP = 127 };

static inline double gb_seconds(int64_t microseconds) {
    return (double)microseconds / 1e6;
}

/* Ways to read a date's three numbers; they combine into sets. */
enum { GB_YEAR_FIRST = 1, GB_DAY_FIRST = 2, GB_MONTH_FIRST = 4, GB_ANY_ORDER = 7 };

typedef struct {
    int date[3];     /* as written */
    unsigned orders; /* those that its spelling allows */
    char date_mark;  /* what stands between the date's numbers */
    bool has_date, has_clock, has_offset;
    bool bare_hour;                           /* the clock is one number */
    unsigned char zone_from_end, zone_length; /* for gb_stamp_zone */
    int offset_s;
    size_t seconds_at; /* where two digits of seconds stand in the text of an instant; else 0 */
    int64_t clock_us;  /* since midnight, up to 24:00; a bare hour up to 25 */
    int64_t length_us; /* of an interval, by its two clocks; 0 for an instant */
} gb_stamp;

/* A strptime `pattern`, unless NULL, is tried first. Numbers that count time, as epoch seconds do, are not
 * stamps in this sense. */
bool gb_stamp_parse(gb_span text, const char *pattern, gb_stamp *stamp);

/* The words after the clock in the stamp's `text` that no fixed offset settles, as in "13:00 Europe/Oslo",
 * "13:00 - 14:00 (CET/CEST)" or "13:00 IST". Whoever places the stamp must use them or refuse them. */
static inline gb_span gb_stamp_zone(const gb_stamp *stamp, gb_span text) {
    return (gb_span){text.bytes + text.length - stamp->zone_from_end, stamp->zone_length};
}

/* Whether text that is no known kind of stamp has the digits for one. */
static inline bool gb_is_like_stamp(gb_span text) {
    return text.length >= sizeof "1.3.24 9" - 1 && gb_is_digit(*text.bytes) && gb_span_is_mostly_digits(text);
}

/* Makes the stamp an interval. Its length stays 0 if that depends on the order of day and month. */
void gb_stamp_end_at(gb_stamp *stamp, const gb_stamp *end);

static inline bool gb_stamps_share_date(const gb_stamp *a, const gb_stamp *b) {
    return memcmp(a->date, b->date, sizeof a->date) == 0;
}

/* Spreadsheets count days since 1899-12-30. */
enum { GB_EXCEL_DAY_OF_1970 = 25569, GB_EXCEL_DAY_OF_2100 = 73051 };

static inline bool gb_is_excel_day(double number) {
    return number > GB_EXCEL_DAY_OF_1970 && number < GB_EXCEL_DAY_OF_2100;
}

/* The seconds of PT15M, PT1H or P1D; 0 for any other text, and for months, which differ in length. */
int64_t gb_duration_parse_s(gb_span text);

/* UTC, GMT, Z, +01:00, -0500, UTC+1. */
bool gb_offset_parse(gb_span text, int *offset_s);

#endif
