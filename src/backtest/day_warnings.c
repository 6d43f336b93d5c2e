#include "backtest/day_warnings.h"

#include <ctype.h>

#include "input/calendar.h"

/* Enough to tell kinds apart, and too few to reach the dates and figures that differ from day to day. */
enum { OPENING_LETTERS = 40 };

static uint64_t opening_hash(const char *warning) {
    uint64_t hash = 0;
    for (size_t letters = 0; *warning && letters < OPENING_LETTERS; warning++)
        if (isalpha((unsigned char)*warning)) {
            hash = (hash + (unsigned char)*warning) * UINT64_C(0x9E3779B97F4A7C15);
            letters++;
        }
    return hash;
}

uint64_t gb_warning_kinds(const gb_input_log *log) {
    uint64_t kinds = 0;
    for (size_t i = 0; i < log->warning_count; i++) {
        const uint64_t hash = opening_hash(log->warnings[i]);
        kinds |= UINT64_C(1) << (hash >> 58) | UINT64_C(1) << (hash >> 52 & 63);
    }
    return kinds;
}

gb_status gb_warnings_pass_on(const gb_input_log *day, int64_t date, gb_input_log *log, gb_error *error) {
    for (size_t i = 0; log && i < day->warning_count; i++) {
        bool told = false;
        for (size_t other = 0; other < log->warning_count; other++)
            told |= opening_hash(log->warnings[other]) == opening_hash(day->warnings[i]);
        if (!told)
            GB_TRY(gb_input_log_warn(log, error, "%s (first on %s)", day->warnings[i],
                                     gb_day_format(date).text));
    }
    return GB_OK;
}
