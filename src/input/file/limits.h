/* The limits on the size of data files, which docs/reference/data-files.md states. */
#ifndef GB_INPUT_FILE_LIMITS_H
#define GB_INPUT_FILE_LIMITS_H

enum {
    GB_MAX_FILES = 20000,
    GB_MAX_LINE_BYTES = 1 << 16,
    GB_MAX_COLUMNS = 2048,
    GB_HEAD_LINES = 2000,           /* a file's layout is judged by these, so data must start among them */
    GB_MAX_LINES = 2000000000,      /* of one file */
    GB_MAX_KEPT_VALUES = 100000000, /* steps of a recording; rows times columns of what is held in memory */
    GB_ROWS_PER_DAMAGED_ROW = 1000, /* rarer damage is left out with a warning; more is refused */
    GB_MAX_UNPACKED_MB = 4000,      /* from the archives, workbooks and NetCDF files of one key */
    GB_MAX_SWELLING = 500,          /* times its size, to which one file may unpack ... */
    GB_FREE_UNPACKED_MB = 100,      /* ... unless it stays below this */
    GB_MAX_MEMBERS = 20000,         /* of those archives */
    GB_MAX_NESTING = 3,             /* archives within archives; a workbook is one */
    GB_MAX_DEPTH = 64,              /* of the elements of XML, and the lists and objects of JSON */
    GB_MAX_HELD_TEXT_MB = 200,      /* a JSON file, or the texts that a workbook's cells share */
    GB_MAX_JSON_VALUES = 10000000
};

#endif
