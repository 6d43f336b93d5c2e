/* Supervised training of the distribution forecaster. */
#ifndef GB_LEARN_FORECASTER_TRAINING_H
#define GB_LEARN_FORECASTER_TRAINING_H

#include "learn/forecaster.h"
#include "learn/training.h"

typedef struct {
    size_t count;
    const float *features; /* [example][feature] */
    const size_t *period;  /* [example]: which outcome it should foresee */
} gb_examples;

typedef struct {
    gb_examples training, validation; /* neither is empty */
    const double *histograms;         /* [period][bin] */
    const double *weibull_laws;       /* [period][parameter]; needed for the Weibull loss alone */
} gb_forecaster_data;

/* Sets the weights of `forecaster`, which gb_forecaster_create made, by its own loss. */
gb_status gb_forecaster_train(const gb_training *training, double dropout, const gb_forecaster_data *data,
                              gb_forecaster *forecaster, gb_learning_curve *curve, gb_error *error);

#endif
