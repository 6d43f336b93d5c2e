/* Writes a file that goes through a record case by case. Each slice of the cases is an errand, so that the
 * ranks share the formatting of a large sweep. */
#ifndef GB_OUTPUT_RECORD_SLICES_H
#define GB_OUTPUT_RECORD_SLICES_H

#include "output/record/record.h"

/* A slice has its cases' labels, columns and winds, their swept values and the currency, and nothing else.
 * Whatever rests on other cases must be in `form`. */
typedef gb_status gb_slice_writer(const gb_record *slice, const void *form, gb_text *text, gb_error *error);

/* Adds the text of every slice to the staged file. `form` is plain data, without pointers. */
gb_status gb_record_stage_slices(const gb_record *record, gb_slice_writer *write, const void *form,
                                 size_t form_bytes, gb_folder *folder, const char *name, gb_error *error);

#endif
