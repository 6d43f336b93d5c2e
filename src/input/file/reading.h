/* One reading of a source: what is known of each of its files, shared by the stages that read them.
 *
 * container/ turns archives, workbooks, NetCDF, JSON and XML into text, and text/ cuts that into lines.
 * layout/ judges a file's first lines; time/clock and values/selection choose its columns; survey reads on
 * until date order, step and units are sure; rows turns lines into numbers; time/timeline puts them in time.
 *
 * Whatever a file says about its values' time, unit or validity is used or reported. So each parser hands on
 * what it did not understand: gb_stamp_zone, gb_unit_leftover, other_times.c, statements.c,
 * and a container's remarks. */
#ifndef GB_INPUT_FILE_READING_H
#define GB_INPUT_FILE_READING_H

#include "input/calendar.h"
#include "input/file/layout/layout.h"
#include "input/file/time/stamp.h"
#include "input/file/time/stated_zone.h"
#include "input/file/values/units.h"
#include "input/log.h"

enum { GB_MAX_COMPONENTS = 3, GB_MAX_STAMP_PARTS = 6, GB_MAX_SIDE_COLUMNS = 12 };

typedef enum {
    GB_CLOCK_NONE,   /* rows follow each other by step_s */
    GB_CLOCK_STAMPS, /* text, or compact digits */
    GB_CLOCK_COUNTED /* a number of `count_us` since `origin_us` */
} gb_clock_kind;

/* A column that numbers the parts of a day or of an hour, or names blocks of hours. */
typedef enum { GB_PERIODS_NONE, GB_PERIODS_OF_DAY, GB_PERIODS_OF_HOUR, GB_PERIODS_IN_BLOCKS } gb_periods_kind;

typedef struct {
    gb_periods_kind kind;
    size_t column;
    bool guessed;          /* its name does not say so */
    int lowest, highest;   /* of the numbers seen so far */
    int first, first_hour; /* 0 or 1 */
    int64_t length_us;     /* 0 until the survey has settled these three */
} gb_periods;

typedef struct {
    gb_clock_kind kind;
    size_t columns[GB_MAX_STAMP_PARTS], column_count;
    bool day_of_year, packed_clock; /* the second column is such a day; the last is HHMM, perhaps unpadded */
    bool date_is_count;             /* a spreadsheet's count of days stands beside the periods */
    gb_periods periods;
    bool has_ends; /* ... in this column: each row's end, or its length as in PT15M */
    size_t end_column;
    int block_hours; /* of the first block that a column names, as in NEGPOS_00_04; else 0 */
    double count_us;
    int64_t origin_us, rounding_us;
    bool has_zoned_intervals, zone_is_in_column;
    bool names_origin; /* its header does, as in "hours since 2024-03-01" */
    bool dated, zoned, ending, descending;
    const gb_zone *zone; /* of stamps without an offset */
    const char
        *stamp_zone;      /* as gb_stamp_zone gives it for the first row, or NULL; `zone` is what it means */
    unsigned orders;      /* those still possible; after the survey, one */
    bool order_unwritten; /* some dates could be read in another order */
    int64_t first_us, step_us;
} gb_file_clock;

/* A raw value x becomes (x - offset) * times / over, which is plausible from `lowest` to `highest`. */
typedef struct {
    const gb_file_unit *unit; /* NULL until it is known */
    const char *origin;       /* of that knowledge, in words */
    const char *statement;    /* the text that states it; NULL if nothing does */
    double offset, times, over, lowest, highest;
    double rare;            /* above this, what looks like a fill value is one */
    double paid_hours;      /* that a price per MW is for, as gb_unit_paid_hours gives them */
    bool needs_hourly_rows; /* since it names no time */
} gb_conversion;

#define GB_LIKE_COMPONENT "though it is named like one component of the wind, which needs the other beside it"

/* A request's column in one file. */
typedef struct {
    size_t columns[GB_MAX_COMPONENTS], column_count; /* none for an optional column that is absent */
    char decimal;                                    /* 0 while no number has shown it */
    bool has_whole_numbers;
    bool seems_grouped; /* its points fit the rated power only as marks of thousands */
    const char *doubt;  /* why the column is only a guess, or NULL */
    gb_conversion scale;
    /* Rows may name the unit, after the number or in a column of units. */
    size_t unit_column;      /* GB_NO_COLUMN if there is none */
    size_t last_unit_column; /* a later one, if spaces part the unit's words */
    const gb_file_unit *row_unit;
    char row_unit_text[24]; /* as it was last written */
} gb_selection;

/* Something that happened to some rows, with the first as an example. */
typedef struct {
    size_t count, line;
    char text[96];
} gb_incidents;

void gb_incidents_add(gb_incidents *tally, size_t line, gb_span text);

/* What a column or a line beside the values may speak of. */
typedef enum {
    GB_OF_EXPONENT, /* or an offset: 0 changes nothing */
    GB_OF_FACTOR,
    GB_OF_VALIDITY,
    GB_OF_LENGTH,
    GB_OF_STAMPS, /* from here on, only lines */
    GB_OF_FILL,
    GB_OF_ZONE,
    GB_OF_UNIT,
    GB_OF_PAGES,
    GB_TOPICS
} gb_topic;

/* A column that says something of the values, and that `where` does not choose by. */
typedef struct {
    size_t column;
    gb_topic topic;
    bool has_usual;
    char usual[48];        /* what the first row with a value has */
    gb_incidents others;   /* rows to report */
    int64_t last_clock_us; /* of the row before */
    double unproven_s;     /* its length, if only the distance to this row can bear that out; else 0 */
} gb_side_column;

typedef struct {
    gb_location location;
    gb_file_layout layout;
    gb_file_clock clock;
    gb_selection *selections; /* [request] */
    size_t *filter_columns;   /* [filter] */
    bool has_dotted_dates;
    bool is_long; /* its first two rows share a stamp, and differ in more than the value */
    gb_side_column sides[GB_MAX_SIDE_COLUMNS];
    size_t side_count;
    double stated_fill; /* the number by which a title says that missing values are marked; else NaN */
    /* What the last pass over it found. */
    gb_input_file logged;
    const char *encoding;
    size_t rows;
    size_t *missing; /* [request] */
    gb_incidents filtered, damaged, footer, cut_short, doubtful_fills, statements[GB_TOPICS];
    gb_incidents doubtful_mark; /* kept from pass to pass */
    gb_incidents strays, conflicts, skipped_hours, held_hours, repeats, blank_repeats, short_days, late_rows;
    gb_incidents overlaps, shared_conflicts;
    size_t conflict_twin_line; /* the line that the first of the conflicts contradicts */
    int64_t start_us, end_us;
    int64_t later_step_us; /* if the rows get shorter on the way; else 0 */
} gb_file;

typedef struct {
    gb_arena arena; /* for all of this, and nothing that outlives it */
    const gb_source *source;
    const gb_column_request *requests;
    size_t request_count;
    gb_input_log *log;
    bool timed;
    bool sorts_rows; /* for a second try, after time has `jumped` back in the first */
    bool jumped;
    bool has_strays; /* a series has left out single rows, which that second try may find places for */
    gb_scratch_file scratch;
    const gb_zone *zone, *header_zone, *assumed_zone;
    gb_file *files; /* those with data; if timed, in the order of time */
    size_t file_count;
    gb_input_reading found;
    gb_input_column *columns; /* [request], of `found` */
} gb_reading;

/* open.c: finds out all that is needed to read the rows. Whatever these return, gb_reading_close must follow.
 */
gb_status gb_reading_open(gb_reading *reading, gb_error *error);
/* Only the layout and the time columns of the first file that has rows. */
gb_status gb_reading_open_first(gb_reading *reading, gb_file *file, gb_error *error);

void gb_reading_close(gb_reading *reading);
/* Runs `read` on a timed reading, which it closes. Rows are streamed, so if time jumps back, `read` runs
 * again with them held and sorted. */
typedef gb_status gb_timed_read(gb_reading *reading, void *context, gb_error *error);
gb_status gb_reading_run_timed(const gb_reading *wanted, gb_timed_read *read, void *context, gb_error *error);

gb_status gb_reading_refuse_empty(const gb_reading *reading, const char *path, gb_error *error);
/* Refuses more than GB_MAX_KEPT_VALUES. */
gb_status gb_reading_check_size(const gb_reading *reading, size_t values, gb_error *error);

/* Whether any request has a value in this row. */
bool gb_reading_has_value(const gb_reading *reading, const double *values);
/* A copy of the zone that the source or else a header names, or NULL. */
gb_status gb_reading_keep_zone(const gb_reading *reading, gb_arena *arena, const gb_zone **zone,
                               gb_error *error);

/* clock.c: chooses the time columns, and marks every column that holds time. */
#define GB_START_WORDS "start|begin|from|von|fra"
gb_status gb_clock_choose(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error);

/* periods.c: finds a column of periods beside the stamps. Once the survey has seen its numbers, and over how
 * many dates, settles their length. */
gb_status gb_periods_find(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error);
gb_status gb_periods_settle(gb_reading *reading, gb_file *file, size_t dates, gb_error *error);
/* Whether a column's name says that it counts time. */
bool gb_column_counts_time(const gb_column *column);
bool gb_column_names_series(const gb_column *column);

/* series_column.c: whether the file `is_long`; and how to part the series of two of its lines, or NULL. */
bool gb_file_is_long(const gb_reading *reading, const gb_head *head, const gb_file *file);
gb_status gb_series_remedy(gb_reading *reading, const gb_file *file, size_t line, size_t twin_line,
                           const char **remedy, gb_error *error);

/* other_times.c: uses or reports the columns of time that the clock does not name. */
#define GB_END_WORDS "end|ending|intervalend|periodend|endtime|timeend|he|to|bis|until"
#define GB_VALID_WORDS "valid|target"
#define GB_CENTRE_WORDS "centre|center|centred|centered|mid|middle|midpoint|mitte"
bool gb_clock_uses(const gb_file_clock *clock, size_t column);
bool gb_column_is_event(const gb_column *column);
gb_status gb_other_times_weigh(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error);

/* statements.c: finds the side columns and the stated fill value, notes a row or a line that is none (a title
 * has the number 0), and warns of all that was noted. */
void gb_statements_find(const gb_reading *reading, const gb_head *head, gb_file *file);
void gb_statements_note_row(gb_file *file, const gb_span *cells, const gb_stamp *stamp, size_t line);
void gb_statements_note_line(const gb_reading *reading, gb_file *file, gb_span text, size_t number);
gb_status gb_statements_report(const gb_reading *reading, gb_file *file, gb_error *error);

/* corrected.c */
bool gb_file_is_read_anew(const gb_reading *reading, const gb_file *file);

/* agreement.c: reports what one file of the source states and another contradicts or leaves to a default. */
gb_status gb_files_compare(gb_reading *reading, gb_error *error);

/* clock_zone.c: chooses the zone, from the keys, the header and the titles. */
#define GB_UTC_WORDS "utc|gmt|gmtinterval|hourutc|timeutc|utctime"
/* With an empty name if the column's header names none, or one that is in doubt. */
gb_stated_zone gb_zone_in_header(const gb_column *column);
gb_status gb_clock_choose_zone(gb_reading *reading, const gb_head *head, gb_file *file, bool has_offsets,
                               gb_error *error);

/* selection.c: chooses each request's columns and finds their decimal marks. */
gb_status gb_selections_choose(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error);
bool gb_file_may_group_by_points(const gb_file *file);
/* 'Ux' and 'Uy'; or, not `quoted`, the bare names. Lives as long as the reading; "" without memory. */
const char *gb_selection_name(gb_reading *reading, const gb_file *file, size_t request, bool quoted);

/* survey.c: settles every file's date order, direction, step and units. */
gb_status gb_survey_files(gb_reading *reading, gb_error *error);

/* scale.c: what the raw values of a column have been seen to be, and the unit that follows from it. */
typedef struct {
    size_t count, nonzero, near_nominal[4];
    double lowest, highest;
    double last;
    size_t run, runs,
        shortest_run; /* of equal values; the first and the last run may be cut, and do not count */
} gb_raw_range;

void gb_raw_range_add(gb_raw_range *range, double value);
/* Leaves the selection's unit NULL if only the range of the `whole` source can tell. */
gb_status gb_conversion_choose(gb_reading *reading, gb_file *file, size_t request, const gb_raw_range *range,
                               bool whole, gb_error *error);

/* report.c: takes one request's statistics from its kept values, of which NaN are missing. */
gb_status gb_report_column(gb_reading *reading, size_t request, const double *values, size_t count,
                           gb_error *error);
/* Puts the finished reading, its files and its warnings into the log. */
gb_status gb_report_reading(gb_reading *reading, gb_error *error);

#endif
