/* What `search` and `sensitivity` have in common. Each asks a question that is answered from trials: a trial
 * is one case of the study with the varied keys at chosen values, bid and settled on the study's signals. */
#ifndef GB_INCENTIVE_QUESTION_H
#define GB_INCENTIVE_QUESTION_H

#include "input/vary.h"
#include "output/incentive/record.h"

/* The numbers that all trials together may leave, which is 400 MB. */
enum { GB_MAX_TRIAL_NUMBERS = 50000000 };

typedef struct {
    gb_arena *arena;
    size_t point_width, result_width;
    size_t count, point_capacity, result_capacity;
    double *points;  /* [trial][point_width]: the case, then a value for each key */
    double *results; /* [trial][result_width] */
} gb_trials;

/* Appends a point, and gives it to be filled. */
gb_status gb_trials_add(gb_trials *trials, double **point, gb_error *error);

typedef struct gb_question gb_question;

typedef struct {
    const char *section, *stage; /* in the study, and on the progress bar */
    /* Reads the section into the question's keys, bids and details. */
    gb_status (*read)(gb_question *question, gb_error *error);
    /* Once the question has its plan: sets the sizes, and adds points that show whether the ranges are valid.
     */
    gb_status (*prepare)(gb_question *question, gb_trials *probes, gb_error *error);
    /* Adds the next points, given the results of all before them; none at the end. */
    gb_status (*propose)(const gb_question *question, gb_trials *trials, gb_error *error);
    /* Takes from a trial what is kept of it. `of` has the bids that the question settles, the free bid last.
     */
    void (*observe)(const gb_question *question, const gb_record_case *of, double *results);
    gb_status (*answer)(const gb_question *question, const gb_trials *trials, gb_record *record,
                        gb_error *error);
    void (*describe)(const gb_question *question, gb_text *text);
} gb_method;

extern const gb_method gb_search_method, gb_sensitivity_method;

/* Which of a case's limits are settled. The usual one is that of gb_record_focus. */
typedef enum { GB_NO_LIMIT, GB_USUAL_LIMIT, GB_EVERY_LIMIT } gb_settled_limits;

struct gb_question {
    const gb_method *method;
    void *details;      /* the method's own */
    gb_planner planner; /* of the study as it is written */
    gb_varied_key keys[GB_MAX_VARIED_KEYS];
    size_t key_count;
    gb_settled_limits limits;
    bool settles_free_bid, needs_pairs, needs_energy_only, needs_intervals;

    gb_plan plan; /* with every key at its low end */
    size_t result_width, expected_trials;
    size_t trials_per_sample; /* which stand together and share some of their values, and so some work */
    bool set_is_varied[GB_MAX_WIND_SETS], limit_is_varied[GB_MAX_LIMITS];
};

/* Finds the result column that the study names at `path`, and has the trials settle what it needs. */
gb_status gb_question_use_result(gb_question *question, const char *path, const char *name, gb_col *column,
                                 gb_error *error);
/* Once the question has its plan: why some case will lack the column, or NULL. */
const char *gb_question_lacks(const gb_question *question, gb_col column);

/* "set 0" and so on, where a varied key changes the set's own name. */
gb_status gb_question_set_name(const gb_question *question, size_t case_index, size_t set, const char **name,
                               gb_error *error);

#endif
