/* Writes a CSV file of any length, cell by cell. A fault is remembered until the file is finished. */
#ifndef GB_OUTPUT_CSV_H
#define GB_OUTPUT_CSV_H

#include "store/folder.h"

typedef struct gb_csv gb_csv;

/* Stages `name` in the folder. The header is a row of text cells like any other. */
gb_status gb_csv_start(gb_arena *arena, gb_folder *folder, const char *name, gb_csv **csv, gb_error *error);

/* The same, adding to a text. */
gb_status gb_csv_start_text(gb_text *text, gb_csv **csv, gb_error *error);

/* Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
void gb_csv_text(gb_csv *csv, const char *text);
/* Twelve significant digits; NaN is empty. */
void gb_csv_number(gb_csv *csv, double value);
/* False once a write has failed, so that a long loop can stop early. */
bool gb_csv_end_row(gb_csv *csv);

gb_status gb_csv_finish(gb_csv *csv, gb_error *error);

#endif
