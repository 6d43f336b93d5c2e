/* A study whose keys take numbers that the program chooses, as `search` and `sensitivity` need. */
#ifndef GB_INPUT_VARY_H
#define GB_INPUT_VARY_H

#include "input/study.h"

enum { GB_MAX_VARIED_KEYS = 16 };

typedef struct gb_varied_key {
    const char *path, *unit; /* `unit` may be NULL */
    bool whole;              /* it takes integers only */
    double low, high;
    const char *named_in; /* the study key that names it, */
    size_t line;          /* and where */
} gb_varied_key;

/* These two read a key's range: from a mapping of `key`, `from` and `to`, or from an entry `path: [low,
 * high]` of pairs. They refuse a key that takes no number, and an end that it does not allow. */
gb_status gb_study_range_in(const gb_study *study, const char *mapping, gb_varied_key *key, gb_error *error);
gb_status gb_study_range_at(const gb_study *study, const char *pairs, size_t index, gb_varied_key *key,
                            gb_error *error);

/* Reads the number in entry `index` of the mapping `pairs`. `range` is an interval such as "[0, 1]". */
gb_status gb_study_pair_number(const gb_study *study, const char *pairs, size_t index, const char *range,
                               double *number, gb_error *error);

/* The study with every key at its low end, in each case of the sweep. Keeps `keys`. */
gb_status gb_study_vary(const gb_study *study, const gb_varied_key *keys, size_t key_count, gb_study *varied,
                        gb_error *error);

/* A study of trials, with a case for each of the `points`. These are [count][1 + keys]: the index of a
 * case of `varied`, then a value for each key. The study lives in `arena`. It reuses the results that
 * gb_study_once has cached for `varied`, unless they depend on a varied key. */
gb_status gb_study_at_points(gb_arena *arena, const gb_study *varied, const double *points, size_t count,
                             gb_study *study, gb_error *error);

/* Whether the study came from gb_study_vary or gb_study_at_points. */
bool gb_study_is_varied(const gb_study *study);
/* For a trial, the same view of the case that it was made from; for any other study, the view itself. */
gb_study gb_study_origin(const gb_study *study);

/* After every case of `varied` has been read: refuses a key that none of them read. */
gb_status gb_study_check_varied(const gb_study *varied, gb_error *error);

#endif
