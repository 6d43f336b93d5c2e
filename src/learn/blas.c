#include "learn/blas.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

gb_status gb_blas_open(gb_blas *blas, gb_error *error) {
    const char *chosen = getenv("GUSTBID_BLAS");
    const bool is_chosen = chosen && *chosen;
    *blas = (gb_blas){.name = "GSL's CBLAS", .sgemm = cblas_sgemm};
    if (is_chosen && strcmp(chosen, "gsl") == 0)
        return GB_OK;
    /* Read as the library loads. Threads would fight the other ranks, and change the sums' order. */
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    setenv("OMP_NUM_THREADS", "1", 1);
    const char *name = is_chosen ? chosen : "libopenblas.so.0";
    void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    /* Asking the handle passes over the cblas_sgemm that GSL has already brought in. */
    const void *symbol = library ? dlsym(library, "cblas_sgemm") : NULL;
    if (!symbol && is_chosen)
        return GB_REFUSE(error, "GUSTBID_BLAS: %s; name a shared library that has cblas_sgemm, or gsl",
                         dlerror());
    if (symbol) {
        *blas = (gb_blas){.name = name, .optimised = true};
        memcpy((void *)&blas->sgemm, (const void *)&symbol, sizeof symbol);
    }
    return GB_OK;
}
