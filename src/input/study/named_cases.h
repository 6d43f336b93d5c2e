/* The section `cases`, which gives each of several names its own values of some keys. The names are the
 * values of the sweep's first axis. Here they are read and checked; expand.c makes the cases. */
#ifndef GB_INPUT_STUDY_NAMED_CASES_H
#define GB_INPUT_STUDY_NAMED_CASES_H

#include "input/study/document.h"

/* The mapping from names to cases; NULL if the study names none. */
gb_node *gb_named_cases(const gb_document *document);

/* Makes each case a mapping from whole paths to values: `{market: {product: ...}}` becomes
 * `{market.product: ...}`. Only sections are taken apart, so that a price's file replaces the study's whole.
 */
gb_status gb_named_cases_flatten(gb_document *document, gb_error *error);

/* Refuses bad names and keys, and notes which keys depend on the case. */
gb_status gb_named_cases_check(gb_document *document, gb_error *error);

/* Refuses to sweep or vary `path` if a case sets it too. `place` and `section` say where it is written. */
gb_status gb_named_cases_refuse_rival(const gb_document *document, const char *path, const gb_node *place,
                                      const char *section, gb_error *error);

/* The cases' part in `--set path=value`. A path such as `cases.NAME.market.product` changes that one case,
 * and sets `*done`. A key of the study itself is taken out of every case, so that the setting holds in all.
 */
gb_status gb_named_cases_set(gb_document *document, const char *path, gb_node *value, bool *done,
                             gb_error *error);

#endif
