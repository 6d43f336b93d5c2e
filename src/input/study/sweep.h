/* Helpers for keys whose value differs between cases, whether `sweep` lists the values or the program
 * chooses them (vary.c). Each such key is an axis, and all the keys that `cases` sets are one axis together,
 * the first. Axes are numbered from 0, and a set of them is a bit mask. */
#ifndef GB_INPUT_STUDY_SWEEP_H
#define GB_INPUT_STUDY_SWEEP_H

#include "input/study/document.h"

/* The schema's entry for a dotted path; NULL, with a message, if there is none. */
gb_key_entry *gb_sweep_find_entry(const gb_document *document, const char *path, gb_error *error);

/* Whether the key must be the same in all cases, as `name` and `sweep` itself must. */
bool gb_sweep_is_barred(const char *path);
/* Whether setting `path` would discard a value set at `earlier`, because it contains or excludes that key.
 * Both paths must be in the schema. */
bool gb_sweep_undoes(const gb_document *document, const char *path, const char *earlier);

/* Sets the axis's bit in `swept_by` of every key whose value can change when `entry` is swept. */
void gb_sweep_mark_reach(gb_key_entry *entry, size_t axis);

/* The lowest case that has the same values as `case_index` on all of the `axes`. */
size_t gb_sweep_first_agreeing(const gb_document *document, size_t case_index, uint32_t axes);

#endif
