/* What rank 0 pays for the base study, per chunk and per rank: `mpirun -n 2 build/tests/parallel_costs`. */
#include "base_case.h"

#include "base/clock.h"
#include "run/batch_cases.h"
#include "run/frame.h"
#include "run/team.h"
#include "settle/batch.h"

enum { CHUNKS = 200000, MERGES = 200 };

/* A whole exchange, so more than rank 0's part of it. */
static double chunk_s(void) {
    const double start_s = gb_clock_s();
    for (int chunk = 0; chunk < CHUNKS; chunk++) {
        size_t rank;
        uint64_t items;
        if (gb_team_rank()) {
            gb_team_ask(1);
            gb_team_await_chunk();
        } else if (gb_team_next_asker(true, &rank, &items)) {
            gb_team_answer(rank, (gb_chunk){0, items});
        }
    }
    return (gb_clock_s() - start_s) / CHUNKS;
}

/* At its dearest: every word has been added to, so all of them travel. */
static double merge_s(const gb_batch *batch) {
    const gb_named_arrays tally = gb_batch_tally(batch);
    double total_s = 0;
    for (int merge = 0; merge < MERGES; merge++) {
        for (const gb_named_array *array = tally.of; array->name; array++)
            if (array->count)
                memset(array->rows, 1, array->count * array->row_bytes);
        const double start_s = gb_clock_s();
        gb_team_merge(tally);
        total_s += gb_clock_s() - start_s;
    }
    return total_s / MERGES;
}

static size_t tally_bytes(const gb_batch *batch) {
    const gb_named_arrays tally = gb_batch_tally(batch);
    size_t bytes = 0;
    for (const gb_named_array *array = tally.of; array->name; array++)
        bytes += array->count * array->row_bytes;
    return bytes;
}

int main(void) {
    gb_arena arena = {0};
    gb_error error;
    must(gb_team_start(&error), &error);
    must(gb_team_size() == 2 ? GB_OK : GB_REFUSE(&error, "run this on two ranks"), &error);
    const gb_case *study_case = base_case(&arena);
    gb_batch_cases batched = {.member_count = 1, .members = &study_case};
    must(gb_batch_cases_share(&arena, &batched, &error), &error);
    gb_batch batch;
    const double start_s = gb_clock_s();
    must(gb_batch_create(&arena, &study_case, 1, NULL, &batch, &error), &error);
    const double create_s = gb_clock_s() - start_s;
    const size_t pilot_bytes = tally_bytes(&batch);
    batch.round.phase = GB_PHASE_MAIN;
    const double per_chunk_s = chunk_s();
    const double per_merge_s = merge_s(&batch);
    if (gb_team_rank() == 0)
        printf("cases %zu B, round %zu B, tally %zu B (pilot %zu B)\n"
               "set-up %.1f ms, a chunk's exchange %.2f us, a merge of two full tallies %.0f us\n",
               batched.bytes,
               sizeof batch.round + batch.settlement.layout.bid_count * (sizeof(gb_grid) + sizeof(gb_visit)),
               tally_bytes(&batch), pilot_bytes, 1e3 * create_s, 1e6 * per_chunk_s, 1e6 * per_merge_s);
    gb_team_finish();
    gb_arena_free(&arena);
    return 0;
}
