#include "base/vector.h"

#include <stdbool.h>
#include <strings.h>

static const char *const names[] = {"portable", "avx2", "avx512"};
static bool forced;
static gb_vector_path forced_path;

static gb_vector_path widest(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return GB_VECTOR_AVX512;
    if (__builtin_cpu_supports("avx2"))
        return GB_VECTOR_AVX2;
#endif
    return GB_VECTOR_PORTABLE;
}

gb_status gb_vector_choose(const char *name, gb_error *error) {
    forced = false;
    if (!name || !strcasecmp(name, "auto"))
        return GB_OK;
    for (gb_vector_path path = GB_VECTOR_PORTABLE; path <= GB_VECTOR_AVX512; path++) {
        if (strcasecmp(name, names[path]) != 0)
            continue;
        if (path > widest())
            return GB_REFUSE(error, "this processor does not support --vector %s: use %s or auto", name,
                             names[widest()]);
        forced = true;
        forced_path = path;
        return GB_OK;
    }
    return GB_REFUSE(error, "--vector %s is unknown: use auto, avx512, avx2 or portable", name);
}

gb_vector_path gb_vector_chosen(void) {
    return forced ? forced_path : widest();
}

const char *gb_vector_name(void) {
    return names[gb_vector_chosen()];
}
