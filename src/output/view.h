/* The record as tables for readers: in the terminal, in the report, and for papers. A table has a row for
 * each bid, case or period, and the wind sets side by side. Where they do not fit, it comes in parts. */
#ifndef GB_OUTPUT_VIEW_H
#define GB_OUTPUT_VIEW_H

#include "output/record/record.h"

typedef enum {
    GB_VIEW_BIDS,    /* the distinct bids of one case; for a day, its totals */
    GB_VIEW_PERIODS, /* the periods of one case, at one limit */
    GB_VIEW_SETS,    /* the wind sets of one case, at one limit; it has only `set_columns` */
    GB_VIEW_CASES    /* the cases of a sweep, each at its usual limit */
} gb_view_rows;

typedef struct {
    const gb_record *record;
    gb_view_rows rows;
    size_t case_index, limit;
    size_t most_rows; /* 0 for all */
    const size_t
        *order; /* the case in each row, from the best down; NULL to show them as they are numbered */
    /* Each ends with GB_COL_COUNT, and columns of the free bid come first. Empty columns are left out. */
    const gb_col *bid_columns, *set_columns;
    bool brief;      /* short headings and no intervals */
    bool set_by_set; /* a part for each wind set, for a narrow page */
} gb_view;

/* What the marks in a table mean. */
#define GB_VIEW_MARKS "* breaks the limit; ? is above it by no more than the sampling error."

bool gb_view_bids_differ_by_set(const gb_view *view);
size_t gb_view_parts(const gb_view *view);
gb_sheet gb_view_sheet(const gb_view *view, size_t part);

/* The first of the limits that give the same bid as `limit`, for the whole case. */
size_t gb_view_first_equal(const gb_record_case *of, size_t set, size_t limit);

int gb_view_decimals(const gb_record_case *of, gb_unit unit);

/* The text lives in the record's arena, and is "?" if memory runs out. */
const char *gb_view_say(const gb_record *record, const char *format, ...) GB_PRINTF(2, 3);
/* A long value, such as a list, loses its middle. */
const char *gb_view_key_value(const gb_record *record, size_t key, size_t case_index);
/* Without its section, where that adds nothing. */
const char *gb_view_key_name(const gb_record_key *key);
/* "reserve_price = 39, seed = 2". */
const char *gb_view_case_name(const gb_record *record, size_t case_index);
/* The set's name if all cases agree on it, and else its number. */
const char *gb_view_common_set_name(const gb_record *record, size_t set);
size_t gb_view_most_sets(const gb_record *record);
/* What the intervals of a first case on recorded wind do and do not cover. */
const char *gb_view_recording_caveat(const gb_record *record);
/* "the bids assume ...", without a full stop; "" if the first case has no date. */
const char *gb_view_assumptions(const gb_record *record);
/* Those of the first case that has any, which it names unless all cases have the same; else "". */
const char *gb_view_caveats(const gb_record *record);
/* A period's start without its date. */
const char *gb_view_clock(const char *period_start);

#endif
