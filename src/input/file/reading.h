/* One reading of a source: what is known of each of its files, shared by the stages that read them.
 *
 * container/ turns archives, workbooks and NetCDF into text, and text/ cuts that into lines. layout/ judges a
 * file's first lines; time/clock and values/selection choose its columns; survey reads on until date order,
 * step and units are sure; rows turns lines into numbers; time/timeline puts them in time. */
#ifndef GB_INPUT_FILE_READING_H
#define GB_INPUT_FILE_READING_H

#include "input/calendar.h"
#include "input/file/layout/layout.h"
#include "input/file/time/stamp.h"
#include "input/file/values/units.h"
#include "input/log.h"

enum { GB_MAX_COMPONENTS = 3, GB_MAX_STAMP_PARTS = 6 };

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
    double count_us;
    int64_t origin_us, rounding_us;
    bool dated, zoned, ending, descending;
    const gb_zone *zone;  /* of stamps without an offset */
    unsigned orders;      /* those still possible; after the survey, one */
    bool order_unwritten; /* some dates could be read in another order */
    int64_t first_us, step_us;
} gb_file_clock;

/* A raw value x becomes (x - offset) * times / over, which is plausible from `lowest` to `highest`. */
typedef struct {
    const gb_file_unit *unit; /* NULL until it is known */
    const char *origin;       /* of that knowledge, in words */
    double offset, times, over, lowest, highest;
    double rare;            /* above this, what looks like a fill value is one */
    double paid_hours;      /* that a price per MW is for, as gb_unit_paid_hours gives them */
    bool needs_hourly_rows; /* since it names no time */
} gb_conversion;

/* A request's column in one file. */
typedef struct {
    size_t columns[GB_MAX_COMPONENTS], column_count; /* none for an optional column that is absent */
    char decimal;                                    /* 0 while no number has shown it */
    bool has_whole_numbers;
    bool seems_grouped; /* its points fit the rated power only as marks of thousands */
    const char *doubt;  /* why the column is only a guess, or NULL */
    gb_conversion scale;
    /* Rows may name the unit, after the number or in a column of units. */
    size_t unit_column; /* GB_NO_COLUMN if there is none */
    const gb_file_unit *row_unit;
    char row_unit_text[24]; /* as it was last written */
} gb_selection;

/* Something that happened to some rows, with the first as an example. */
typedef struct {
    size_t count, line;
    char text[96];
} gb_incidents;

void gb_incidents_add(gb_incidents *tally, size_t line, gb_span text);

typedef struct {
    gb_location location;
    gb_file_layout layout;
    gb_file_clock clock;
    gb_selection *selections; /* [request] */
    size_t *filter_columns;   /* [filter] */
    bool has_dotted_dates;
    bool is_long;              /* its first two rows share a stamp, and differ in more than the value */
    const char *series_remedy; /* how to part rows that share a stamp, or NULL */
                               /* What the last pass over it found. */
    gb_input_file logged;
    const char *encoding;
    size_t rows;
    size_t *missing; /* [request] */
    gb_incidents filtered, damaged, footer, cut_short, doubtful_fills;
    gb_incidents doubtful_mark; /* kept from pass to pass */
    gb_incidents strays, conflicts, skipped_hours, held_hours, repeats, blank_repeats, short_days, late_rows;
    int64_t start_us, end_us;
} gb_file;

typedef struct {
    gb_arena arena; /* for all of this, and nothing that outlives it */
    const gb_source *source;
    const gb_column_request *requests;
    size_t request_count;
    gb_input_log *log;
    bool timed;
    bool sorts_late_rows; /* for a second try, after time has `jumped` back in the first */
    bool jumped;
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
 * again with them held, to put a few late rows in their places. If that fails too, the first message stands.
 */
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

/* series_column.c: looks for what tells rows with the same stamp apart. */
gb_status gb_series_column_find(gb_reading *reading, const gb_head *head, gb_file *file, gb_error *error);

/* clock_zone.c: chooses the zone, from the keys, the header and the titles. */
#define GB_UTC_WORDS "utc|gmt|gmtinterval|hourutc|timeutc|utctime"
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
