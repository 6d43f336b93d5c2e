/* Where a table's bytes lie: in a file of the user's, or in a scratch file into which they were unpacked. */
#ifndef GB_INPUT_FILE_TEXT_LOCATION_H
#define GB_INPUT_FILE_TEXT_LOCATION_H

#include <stdio.h>

#include "input/log.h"

/* Something that a workbook, a NetCDF file or a document says of its values, and that a table cannot hold. It
 * becomes a warning if its column is used. */
typedef struct gb_remark {
    size_t column;    /* from 0, or GB_EVERY_COLUMN */
    bool if_alone;    /* it does not apply where the column is one of a speed's components */
    const char *text; /* goes on from the column's name, or for every column from the file's */
    struct gb_remark *next;
} gb_remark;

#define GB_EVERY_COLUMN SIZE_MAX

typedef struct {
    const char *path; /* of a member or a sheet it is only a name: "prices.zip/may.csv", "prices.xlsx[May]" */
    FILE *scratch;    /* NULL for the file at `path` */
    uint64_t offset, size;
    const char *disk_path; /* of the user's file that it came from */
    bool one_of_several;   /* members that were taken together, though the user did not name them */
    /* Of a table that the reader wrote itself, with tabs between its cells. */
    const char *made_from;                 /* "workbook"; NULL for any other */
    size_t unfolded_after, lines_per_line; /* below that line, each of the user's became so many */
    const char *titles; /* lines that count as standing above it, each with its line end; or NULL */
    gb_remark *remarks; /* the newest first */
    int day_shift;      /* what its counts of days lack to count from 1900, as spreadsheets usually do */
} gb_location;

gb_status gb_location_remark(gb_arena *arena, gb_location *table, size_t column, gb_error *error,
                             const char *format, ...) GB_PRINTF(5, 6);

/* A file without a name, so that it vanishes with the process. Starts zeroed; opened by the first write. */
typedef struct {
    FILE *file;
    uint64_t size;
} gb_scratch_file;

/* These refuse more than GB_MAX_UNPACKED_MB in all, in the name of `path`. */
gb_status gb_scratch_check_room(const gb_scratch_file *scratch, const char *path, double bytes,
                                gb_error *error);
gb_status gb_scratch_write(gb_scratch_file *scratch, const char *path, const void *bytes, size_t length,
                           gb_error *error);
/* Writes the text, and empties it. */
gb_status gb_scratch_write_text(gb_scratch_file *scratch, const char *path, gb_text *text, gb_error *error);
/* Points `location` at what has been written since the size was `start`. */
gb_status gb_scratch_locate(gb_scratch_file *scratch, uint64_t start, gb_location *location, gb_error *error);
void gb_scratch_close(gb_scratch_file *scratch);

/* Stands in a cell whose formula has no value. As text it is refused where a value is wanted. */
#define GB_UNCOMPUTED_FORMULA "a formula that was never computed"

/* Adds a cell to a row between tabs; what would end or quote a cell becomes a space. */
void gb_row_add_text(gb_text *row, const char *bytes, size_t length);
/* Adds a number with a decimal point, such that the point cannot pass for a mark of thousands. */
void gb_row_add_number(gb_text *row, double number);

/* A location's bytes in memory. */
typedef struct {
    char *bytes;
    size_t size, lead; /* the mapping starts `lead` bytes earlier, on a page */
} gb_mapping;

gb_status gb_location_map(const gb_location *location, gb_mapping *mapping, gb_error *error);
void gb_mapping_close(gb_mapping *mapping);

#endif
