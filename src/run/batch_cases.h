/* The cases of a batch, as rank 0 sends them to the workers. Their shared conditions travel once. */
#ifndef GB_RUN_BATCH_CASES_H
#define GB_RUN_BATCH_CASES_H

#include "base/pack.h"
#include "settle/case.h"

/* The arguments of gb_batch_create. */
typedef struct {
    size_t member_count;
    const gb_case **members;
    const gb_case *first_case;
} gb_batch_cases;

void gb_pack_batch(gb_pack *pack, gb_batch_cases *batched);

/* Every rank calls this together, and all get rank 0's cases. */
gb_status gb_batch_cases_share(gb_arena *arena, gb_batch_cases *batched, gb_error *error);

/* What these point to. The wind and the curve themselves must be packed already. */
void gb_pack_wind(gb_pack *pack, gb_wind *wind, const gb_timing *timing);
void gb_pack_curve(gb_pack *pack, gb_curve *curve);
const gb_prices *gb_pack_prices(gb_pack *pack, const gb_prices *original, const gb_timing *timing);

#endif
