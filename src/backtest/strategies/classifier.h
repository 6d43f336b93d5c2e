/* Bennett and Mangasarian's multicategory robust linear programming classifier: a linear score per class,
 * which minimises the sum over classes of their points' mean violation of a unit margin. */
#ifndef GB_BACKTEST_STRATEGIES_CLASSIFIER_H
#define GB_BACKTEST_STRATEGIES_CLASSIFIER_H

#include "base/arena.h"

typedef struct {
    size_t classes, features;
    size_t *members; /* [class] its training points; a class without any is never predicted */
    double *weights; /* [class][feature, then the constant] */
    double violation;
} gb_classifier;

/* `points` is [count][features], and `labels` are below `classes`. `count` is at least 1. */
gb_status gb_classifier_fit(gb_arena *arena, const double *points, const size_t *labels, size_t count,
                            size_t features, size_t classes, gb_classifier *classifier, gb_error *error);

size_t gb_classifier_predict(const gb_classifier *classifier, const double *point);

#endif
