#include "output/record/schedule.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bid/lots.h"
#include "output/record/slices.h"
#include "output/record/tables.h"

enum { KW_PER_MW = 1000, MOST_STEPS_JOINED = 1000000 };

/* Where the parts of "2017-10-29T02:00+01:00" begin. */
enum { CLOCK_AT = 11, ZONE_AT = 16 };

typedef struct {
    const gb_record *record; /* these two are of one slice */
    gb_csv *csv;
    /* The leading columns, each of which is there only if it tells some schedules apart. */
    bool names_case, names_set, names_limit, names_bid;
} table;

/* One case's bids for one wind set and limit. */
typedef struct {
    size_t case_index, set, limit;
    gb_rules rules; /* with the steps that three decimals allow */
} schedule;

double gb_schedule_step_mw(double market_step_mw) {
    for (int steps = 1; market_step_mw > 0 && steps <= MOST_STEPS_JOINED; steps++) {
        const double kw = steps * market_step_mw * KW_PER_MW;
        if (round(kw) >= 1 && fabs(kw - round(kw)) < 1e-6)
            return round(kw) / KW_PER_MW;
    }
    return 1.0 / KW_PER_MW;
}

/* Downward, since more reserve could break the risk limit. */
static double reserve_to_submit_mw(const gb_rules *rules, double rated_mw, double reserve_mw) {
    const double slack_mw = GB_LOTS_SLACK_SHARE * fmin(rated_mw, 1);
    const double rounded_mw = gb_lots_floor_mw(gb_lots_of(rules->bid_step_mw, 1), reserve_mw + slack_mw);
    return rounded_mw + slack_mw < rules->min_bid_mw ? 0 : rounded_mw;
}

/* Of "02:30". */
static double clock_s(const char *clock) {
    char *colon;
    const double hours = (double)strtol(clock, &colon, 10);
    return GB_HOUR_S * hours + (*colon == ':' ? 60 * (double)strtol(colon + 1, NULL, 10) : 0);
}

/* "+01:00" or "Z" of a dated period's start; else "". */
static const char *zone_of(const char *start) {
    return start && strlen(start) > ZONE_AT ? start + ZONE_AT : "";
}

static double offset_s(const char *zone) {
    return *zone == '+' ? clock_s(zone + 1) : *zone == '-' ? -clock_s(zone + 1) : 0;
}

/* When a period starts, or for `of->periods` when the last one ends. Without a date it counts from 00:00. */
static gb_time_text boundary(const gb_record_case *of, size_t period) {
    const double period_s = (double)of->steps * of->step_s;
    const bool whole_minutes = lround(period_s) % 60 == 0;
    const long elapsed_s = lround((double)period * period_s);
    gb_time_text time;
    int64_t date;
    if (!gb_record_date(of, &date)) {
        const int length = snprintf(time.text, sizeof time.text, "%02ld:%02ld:%02ld", elapsed_s / GB_HOUR_S,
                                    elapsed_s / 60 % 60, elapsed_s % 60);
        time.text[whole_minutes ? length - 3 : length] = '\0';
        return time;
    }
    const char *zone =
        zone_of(of->period_starts ? of->period_starts[gb_size_min(period, of->periods - 1)] : of->start);
    const double start_s =
        (double)date * GB_DAY_S + clock_s(of->start + CLOCK_AT) - offset_s(zone_of(of->start));
    (void)snprintf(time.text, sizeof time.text, "%.*s%.9s", whole_minutes ? ZONE_AT : ZONE_AT + 3,
                   gb_time_format(NULL, start_s + (double)elapsed_s + offset_s(zone)).text, zone);
    return time;
}

static void write_header(const table *out) {
    static const char *const always[] = {"start", "end", "energy_mw", "reserve_mw"};
    if (out->names_case)
        gb_record_case_header(out->record, out->csv);
    if (out->names_set)
        gb_csv_text(out->csv, "wind_set");
    if (out->names_limit)
        gb_csv_text(out->csv, "risk_limit");
    if (out->names_bid)
        gb_csv_text(out->csv, "bid");
    for (size_t i = 0; i < GB_COUNT(always); i++)
        gb_csv_text(out->csv, always[i]);
    (void)gb_csv_end_row(out->csv);
}

static void write_row(const table *out, const schedule *one, size_t period) {
    const gb_record_case *of = &out->record->cases[one->case_index];
    if (out->names_case)
        gb_record_case_cells(out->record, one->case_index, out->csv);
    if (out->names_set)
        gb_csv_text(out->csv, of->bids_per_set ? of->set_names[one->set] : "");
    if (out->names_limit)
        gb_csv_number(out->csv, of->risk_limits[one->limit]);
    if (out->names_bid)
        gb_csv_number(out->csv, isnan(of->risk_limits[one->limit]) ? (double)one->limit + 1 : NAN);
    gb_csv_text(out->csv, boundary(of, period).text);
    gb_csv_text(out->csv, boundary(of, period + 1).text);
    const double energy_mw = gb_record_front(of, GB_COL_ENERGY_BID, period, one->set)[one->limit];
    const double reserve_mw = reserve_to_submit_mw(
        &one->rules, of->rated_mw, gb_record_front(of, GB_COL_RESERVE_BID, period, one->set)[one->limit]);
    gb_csv_number(out->csv, gb_lots_round_energy_mw(&one->rules, of->rated_mw, energy_mw, reserve_mw));
    gb_csv_number(out->csv, reserve_mw);
    (void)gb_csv_end_row(out->csv);
}

static gb_status write_rows(const gb_record *record, const void *form, gb_text *text, gb_error *error) {
    table out = *(const table *)form;
    out.record = record;
    GB_TRY(gb_csv_start_text(text, &out.csv, error));
    if (!record->first_case)
        write_header(&out);
    for (size_t c = 0; c < record->case_count; c++) {
        const gb_record_case *of = &record->cases[c];
        schedule one = {c, .rules = {.product = of->product,
                                     .min_bid_mw = of->min_bid_mw,
                                     .bid_step_mw = gb_schedule_step_mw(of->bid_step_mw),
                                     .energy_step_mw = gb_schedule_step_mw(of->energy_step_mw)}};
        for (one.set = 0; one.set < (of->bids_per_set ? of->sets : 1); one.set++)
            for (one.limit = 0; one.limit < of->limits; one.limit++)
                for (size_t period = 0; period < of->periods; period++)
                    write_row(&out, &one, period);
    }
    return gb_csv_finish(out.csv, error);
}

gb_status gb_schedule_stage(const gb_record *record, gb_folder *folder, gb_error *error) {
    table out = {.names_case = record->case_count > 1};
    for (const gb_record_case *of = record->cases; of < record->cases + record->case_count; of++) {
        out.names_set |= of->bids_per_set && of->sets > 1;
        out.names_limit |= of->limits > 1 && !isnan(of->risk_limits[0]);
        out.names_bid |= of->limits > 1 && isnan(of->risk_limits[0]);
    }
    return gb_record_stage_slices(record, write_rows, &out, sizeof out, folder, "schedule.csv", error);
}
