/* The CBLAS that training multiplies with. It is opened only then: no other command pays for it. */
#ifndef GB_LEARN_BLAS_H
#define GB_LEARN_BLAS_H

#include <stdbool.h>

#include <gsl/gsl_cblas.h>

#include "base/error.h"

typedef void gb_sgemm(enum CBLAS_ORDER order, enum CBLAS_TRANSPOSE transpose_a,
                      enum CBLAS_TRANSPOSE transpose_b, int m, int n, int k, float alpha, const float *a,
                      int lda, const float *b, int ldb, float beta, float *c, int ldc);

typedef struct {
    const char *name;
    bool optimised;
    gb_sgemm *sgemm;
} gb_blas;

/* OpenBLAS on one thread where it is installed, else GSL's plain CBLAS. The environment's GUSTBID_BLAS may
 * name another shared library, or `gsl`. */
gb_status gb_blas_open(gb_blas *blas, gb_error *error);

#endif
