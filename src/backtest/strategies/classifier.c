/* GLPK solves the dual program, which has a row per weight where the primal has one per point and rival
 * class. The weights are its shadow prices. */
#include "backtest/strategies/classifier.h"

#include <math.h>

#include "bid/program.h"

typedef struct {
    gb_classifier *classifier;
    const double *points;
    const size_t *labels;
    size_t count;
    double *scale; /* [feature, then the constant]: cubed speeds would otherwise dwarf the constant */
    int *rows;
    double *entries;
} dual;

static void add_margin(glp_prob *program, const dual *problem, size_t point, size_t rival) {
    const size_t features = problem->classifier->features;
    const size_t own = problem->labels[point];
    int length = 0;
    for (size_t f = 0; f <= features; f++) {
        const double entry = f < features ? problem->points[point * features + f] / problem->scale[f] : 1;
        problem->rows[++length] = (int)(own * (features + 1) + f + 1);
        problem->entries[length] = entry;
        problem->rows[++length] = (int)(rival * (features + 1) + f + 1);
        problem->entries[length] = -entry;
    }
    const int column = gb_program_add_column(program, 0, 1 / (double)problem->classifier->members[own], 1);
    glp_set_mat_col(program, column, length, problem->rows, problem->entries);
}

static gb_status solve(glp_prob *program, void *context, gb_error *error) {
    const dual *problem = context;
    gb_classifier *classifier = problem->classifier;
    const size_t width = classifier->features + 1;
    for (size_t i = 0; i < classifier->classes * width; i++) {
        /* Only differences of scores matter, so one class keeps zero weights. */
        const double slack = i / width == problem->labels[0] ? INFINITY : 0;
        gb_program_add_row(program, -slack, slack, 0, NULL, NULL);
    }
    for (size_t i = 0; i < problem->count; i++)
        for (size_t rival = 0; rival < classifier->classes; rival++)
            if (rival != problem->labels[i] && classifier->members[rival] > 0)
                add_margin(program, problem, i, rival);
    if (glp_simplex(program, NULL) != 0 || glp_get_status(program) != GLP_OPT)
        return GB_FAIL(error, "GLPK could not train the weather classifier");
    for (size_t i = 0; i < classifier->classes * width; i++)
        classifier->weights[i] = glp_get_row_dual(program, (int)i + 1) / problem->scale[i % width];
    classifier->violation = glp_get_obj_val(program);
    return GB_OK;
}

gb_status gb_classifier_fit(gb_arena *arena, const double *points, const size_t *labels, size_t count,
                            size_t features, size_t classes, gb_classifier *classifier, gb_error *error) {
    const size_t width = features + 1;
    dual problem = {.classifier = classifier, .points = points, .labels = labels, .count = count};
    *classifier = (gb_classifier){.classes = classes, .features = features};
    GB_NEW(arena, classifier->members, classes, error);
    GB_NEW(arena, classifier->weights, classes * width, error);
    GB_NEW(arena, problem.scale, width, error);
    GB_NEW(arena, problem.rows, 2 * width + 1, error);
    GB_NEW(arena, problem.entries, 2 * width + 1, error);
    for (size_t f = 0; f < width; f++)
        problem.scale[f] = 1;
    for (size_t i = 0; i < count; i++) {
        classifier->members[labels[i]]++;
        for (size_t f = 0; f < features; f++)
            problem.scale[f] = fmax(problem.scale[f], fabs(points[i * features + f]));
    }
    return classifier->members[labels[0]] < count ? gb_program_run(solve, &problem, error) : GB_OK;
}

size_t gb_classifier_predict(const gb_classifier *classifier, const double *point) {
    size_t best = 0;
    double best_score = -INFINITY;
    for (size_t c = 0; c < classifier->classes; c++) {
        const double *weights = classifier->weights + c * (classifier->features + 1);
        double score = weights[classifier->features];
        for (size_t f = 0; f < classifier->features; f++)
            score += weights[f] * point[f];
        if (classifier->members[c] > 0 && score > best_score) {
            best = c;
            best_score = score;
        }
    }
    return best;
}
