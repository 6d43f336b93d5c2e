#include "base/cholesky.h"

#include <math.h>

bool gb_cholesky_solve(double *matrix, double *vector, size_t size) {
    for (size_t i = 0; i < size; i++) {
        double *row = matrix + i * size;
        for (size_t j = 0; j <= i; j++) {
            double rest = row[j];
            for (size_t k = 0; k < j; k++)
                rest -= row[k] * matrix[j * size + k];
            if (j == i && !(rest > 0))
                return false;
            row[j] = j == i ? sqrt(rest) : rest / matrix[j * size + j];
        }
        for (size_t k = 0; k < i; k++)
            vector[i] -= row[k] * vector[k];
        vector[i] /= row[i];
    }
    for (size_t i = size; i-- > 0;) {
        for (size_t k = i + 1; k < size; k++)
            vector[i] -= matrix[k * size + i] * vector[k];
        vector[i] /= matrix[i * size + i];
    }
    return true;
}
