#include "bid/program.h"

#include <math.h>
#include <setjmp.h>

static void escape(void *target) {
    longjmp(*(jmp_buf *)target, 1);
}

/* GLPK turns its terminal back on for a fatal error, so glp_term_out is not enough. */
static int swallow(void *context, const char *text) {
    (void)context;
    (void)text;
    return 1;
}

gb_status gb_program_run(gb_program_work *work, void *context, gb_error *error) {
    jmp_buf target;
    if (setjmp(target)) {
        glp_free_env();
        return GB_FAIL(error, "GLPK ran out of memory or met a numerical fault: make the problem smaller");
    }
    glp_term_hook(swallow, NULL);
    glp_error_hook(escape, target);
    glp_prob *program = glp_create_prob();
    glp_set_obj_dir(program, GLP_MAX);
    const gb_status status = work(program, context, error);
    glp_delete_prob(program);
    glp_error_hook(NULL, NULL);
    glp_term_hook(NULL, NULL);
    return status;
}

static int bound_type(double low, double high) {
    if (isinf(low))
        return isinf(high) ? GLP_FR : GLP_UP;
    if (isinf(high))
        return GLP_LO;
    return low == high ? GLP_FX : GLP_DB;
}

int gb_program_add_column(glp_prob *program, double low, double high, double objective) {
    const int column = glp_add_cols(program, 1);
    glp_set_col_bnds(program, column, bound_type(low, high), low, high);
    glp_set_obj_coef(program, column, objective);
    return column;
}

int gb_program_add_row(glp_prob *program, double low, double high, int count, const int *columns,
                       const double *factors) {
    const int row = glp_add_rows(program, 1);
    glp_set_row_bnds(program, row, bound_type(low, high), low, high);
    glp_set_mat_row(program, row, count, columns, factors);
    return row;
}
