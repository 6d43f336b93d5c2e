/* GLPK, made fit for a library: it prints nothing, and its fatal errors become a status. */
#ifndef GB_BID_PROGRAM_H
#define GB_BID_PROGRAM_H

#include <glpk.h>

#include "base/error.h"

typedef gb_status gb_program_work(glp_prob *program, void *context, gb_error *error);

/* Hands `work` an empty program to maximise, and deletes it afterwards. A fatal error jumps out of `work`,
 * so it must allocate only from an arena that its caller frees. Calls do not nest. */
gb_status gb_program_run(gb_program_work *work, void *context, gb_error *error);

/* These return the new index. Bounds may be infinite or equal. */
int gb_program_add_column(glp_prob *program, double low, double high, double objective);
/* As everywhere in GLPK, `columns` and `factors` count from 1. */
int gb_program_add_row(glp_prob *program, double low, double high, int count, const int *columns,
                       const double *factors);

#endif
