/* Small positive definite systems. GSL's solver calls whichever BLAS is linked, and an optimised one rounds
 * differently from processor to processor. */
#ifndef GB_BASE_CHOLESKY_H
#define GB_BASE_CHOLESKY_H

#include <stdbool.h>
#include <stddef.h>

/* Reads and overwrites the lower triangle of `matrix`, [size][size]; `vector` becomes the solution.
 * False if the matrix is not positive definite. */
bool gb_cholesky_solve(double *matrix, double *vector, size_t size);

#endif
