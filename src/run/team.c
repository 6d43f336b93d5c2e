#include "run/team.h"

#include <stdlib.h>

#include <mpi.h>

#include "base/numbers.h"

enum { TAG_ASK = 1, TAG_ANSWER = 2, PIECE_BYTES = 1 << 22 };

static struct {
    bool connected;
    int rank, size, node_size;
} team = {.size = 1, .node_size = 1};

/* The first of these variables that is set, as a number; -1 if none is. */
static long first_setting(const char *const *names, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const char *value = getenv(names[i]);
        if (value && *value)
            return strtol(value, NULL, 10);
    }
    return -1;
}

static gb_status refuse_unconnected(long copies, long copy, gb_error *error) {
    error->message[0] = '\0';
    if (copy > 0)
        return GB_BAD_INPUT;
    return GB_REFUSE(
        error,
        "the launcher started %ld unconnected copies, each of which would do the whole job as rank "
        "0: use 'srun --mpi=pmix', or the mpirun of the MPI library that gustbid was built with",
        copies);
}

gb_status gb_team_start(gb_error *error) {
    static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
    static const char *const mpi_ranks[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK",  "PMI_RANK", "PMI_ID",
                                            "PALS_RANKID",          "ALPS_APP_PE"};
    static const char *const slurm_ranks[] = {"SLURM_PROCID"};
    const long copies = first_setting(sizes, GB_COUNT(sizes));
    const long mpi_rank = first_setting(mpi_ranks, GB_COUNT(mpi_ranks));
    const long copy = mpi_rank >= 0 ? mpi_rank : first_setting(slurm_ranks, GB_COUNT(slurm_ranks));
    if (copies == 1 || (copies < 0 && mpi_rank < 0))
        return GB_OK;
#ifdef OPEN_MPI
    /* Under an srun without PMIx, Open MPI would abort with a message that does not help. */
    if (!getenv("PMIX_RANK") && !getenv("OMPI_COMM_WORLD_RANK"))
        return copies > 1 ? refuse_unconnected(copies, copy, error) : GB_OK;
#endif
    MPI_Init(NULL, NULL);
    team.connected = true;
    MPI_Comm_rank(MPI_COMM_WORLD, &team.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team.size);
    MPI_Comm node;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &team.node_size);
    MPI_Comm_free(&node);
    return team.size == 1 && copies > 1 ? refuse_unconnected(copies, copy, error) : GB_OK;
}

void gb_team_finish(void) {
    if (team.connected)
        MPI_Finalize();
    team.connected = false;
}

size_t gb_team_rank(void) {
    return (size_t)team.rank;
}

size_t gb_team_size(void) {
    return (size_t)team.size;
}

size_t gb_team_node_size(void) {
    return (size_t)team.node_size;
}

gb_status gb_team_agree(gb_status status, gb_error *error) {
    if (team.size == 1)
        return status;
    int faulty = status == GB_OK ? team.size : team.rank;
    MPI_Allreduce(MPI_IN_PLACE, &faulty, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (faulty == team.size)
        return GB_OK;
    int code = (int)status;
    MPI_Bcast(&code, 1, MPI_INT, faulty, MPI_COMM_WORLD);
    MPI_Bcast(error->message, (int)sizeof error->message, MPI_CHAR, faulty, MPI_COMM_WORLD);
    return (gb_status)code;
}

void gb_team_broadcast(void *bytes, size_t length) {
    for (size_t at = 0; team.size > 1 && at < length; at += PIECE_BYTES)
        MPI_Bcast((char *)bytes + at, (int)gb_size_min(length - at, PIECE_BYTES), MPI_BYTE, 0,
                  MPI_COMM_WORLD);
}

gb_status gb_team_share(gb_arena *arena, void **bytes, size_t *length, gb_error *error) {
    gb_team_broadcast(length, sizeof *length);
    if (team.rank)
        *bytes = gb_arena_alloc(arena, *length, 1);
    GB_TRY(gb_team_agree(team.rank && !*bytes ? GB_OUT_OF_MEMORY(error) : GB_OK, error));
    gb_team_broadcast(*bytes, *length);
    return GB_OK;
}

void gb_team_sum(int64_t *words, size_t count) {
    /* In pieces, since MPI allocates buffers of the message's size. */
    const size_t piece = PIECE_BYTES / sizeof *words;
    for (size_t at = 0; team.size > 1 && at < count; at += piece)
        MPI_Reduce(team.rank ? words + at : MPI_IN_PLACE, team.rank ? NULL : words + at,
                   (int)gb_size_min(count - at, piece), MPI_INT64_T, MPI_SUM, 0, MPI_COMM_WORLD);
}

void gb_team_ask(uint64_t items) {
    MPI_Send(&items, 1, MPI_UINT64_T, 0, TAG_ASK, MPI_COMM_WORLD);
}

gb_chunk gb_team_await_chunk(void) {
    uint64_t words[2];
    MPI_Recv(words, 2, MPI_UINT64_T, 0, TAG_ANSWER, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return (gb_chunk){words[0], words[1]};
}

bool gb_team_next_asker(bool wait, size_t *rank, uint64_t *items) {
    if (team.size == 1)
        return false;
    int asking = wait;
    /* A probe may only fetch a message that the next one finds. */
    for (int probe = 0; probe < 2 && !asking; probe++)
        MPI_Iprobe(MPI_ANY_SOURCE, TAG_ASK, MPI_COMM_WORLD, &asking, MPI_STATUS_IGNORE);
    if (!asking)
        return false;
    MPI_Status status;
    MPI_Recv(items, 1, MPI_UINT64_T, MPI_ANY_SOURCE, TAG_ASK, MPI_COMM_WORLD, &status);
    *rank = (size_t)status.MPI_SOURCE;
    return true;
}

void gb_team_answer(size_t rank, gb_chunk chunk) {
    const uint64_t words[2] = {chunk.first, chunk.count};
    MPI_Send(words, 2, MPI_UINT64_T, (int)rank, TAG_ANSWER, MPI_COMM_WORLD);
}
