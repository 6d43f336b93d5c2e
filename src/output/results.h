/* What `run`, `bid` and `report` write. Each function stages its files, commits the folder, and appends
 * the table for the terminal to `terminal`. */
#ifndef GB_OUTPUT_RESULTS_H
#define GB_OUTPUT_RESULTS_H

#include "plan/plan.h"
#include "settle/outcome.h"
#include "store/folder.h"

/* The `outputs` to open the folder with, for `run` and for `bid` alike. */
extern const char *const gb_results_files[];

/* What varies between equal runs. The host's name is added. */
typedef struct {
    double compute_seconds;
    size_t ranks;
    const char *vector_path, *command_line;
} gb_run_facts;

/* Every case is solved, and `outcomes` is [case]. */
gb_status gb_results_write(gb_arena *arena, gb_folder *folder, const gb_plan *plan,
                           const gb_case_outcome *outcomes, const gb_run_facts *facts, gb_text *terminal,
                           gb_error *error);

gb_status gb_results_write_bids(gb_arena *arena, gb_folder *folder, const gb_plan *plan, gb_text *terminal,
                                gb_error *error);

#endif
