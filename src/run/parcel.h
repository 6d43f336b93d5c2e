/* The cases of a batch, as rank 0 sends them to the workers. Their shared scene travels once. */
#ifndef GB_RUN_PARCEL_H
#define GB_RUN_PARCEL_H

#include "settle/case.h"

/* The arguments of gb_batch_create. */
typedef struct {
    size_t member_count;
    const gb_case **members;
    const gb_case *first_case;
    size_t bytes; /* once it has travelled */
} gb_parcel;

/* Every rank calls this together, and all get rank 0's parcel. */
gb_status gb_parcel_share(gb_arena *arena, gb_parcel *parcel, gb_error *error);

#endif
