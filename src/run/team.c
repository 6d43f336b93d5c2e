#include "run/team.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

#include <mpi.h>

#include "base/numbers.h"
#include "run/launcher.h"

enum { TAG_ASK = 1, TAG_ANSWER = 2, TAG_BYTES = 3, PIECE_BYTES = 1 << 22 };
/* Sums go a megabyte at a time, since MPI allocates buffers of the message's size. */
enum { GROUP_WORDS = 64, GROUPS_AT_ONCE = 2048, FEWEST_GROUPS = 64 };
static int64_t room[GROUPS_AT_ONCE * GROUP_WORDS];

static struct {
    bool connected;
    MPI_Comm members;
    int rank, size;
    gb_host own, leading, tightest;
    void (*attend)(void *context);
    void *attendant;
} team = {.size = 1};

#ifdef OPEN_MPI
#define SRUN_ADVICE "'srun --mpi=pmix'"

/* Open MPI speaks Slurm's older protocols only if it was built with a component for one. Without, it would
 * abort in MPI_Init with a message that does not help. */
static bool can_connect(gb_launch launch) {
    static const char *const settings[] = {"pmix_s1_priority", "pmix_s2_priority", "pmix_cray_priority"};
    int answer;
    /* The tools interface stays open, since closing it before MPI_Init unloads the components. */
    if (!launch.srun_without_pmix || MPI_T_init_thread(MPI_THREAD_SINGLE, &answer) != MPI_SUCCESS)
        return true;
    for (size_t i = 0; i < GB_COUNT(settings); i++)
        if (MPI_T_cvar_get_index(settings[i], &answer) == MPI_SUCCESS)
            return true;
    return false;
}
#else
#define SRUN_ADVICE "'srun --mpi=pmi2' (MPICH and its relatives need pmix only if they were built for it)"

static bool can_connect(gb_launch launch) {
    (void)launch;
    return true;
}
#endif

static gb_status refuse_unconnected(gb_launch launch, gb_error *error) {
    error->message[0] = '\0';
    if (launch.copy > 0) {
        /* A launcher may end the first copy as soon as another fails, so it gets time to say why. */
        (void)sleep(2);
        return GB_BAD_INPUT;
    }
    return GB_REFUSE(error,
                     "the launcher started %ld unconnected copies, each of which would do the whole job as "
                     "rank 0: use " SRUN_ADVICE
                     ", or the mpirun of the MPI library that gustbid was built with",
                     launch.copies);
}

static void survey_hosts(void) {
    gb_host own = gb_host_here();
    MPI_Comm node;
    int ranks;
    int lowest_rank = team.rank;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &ranks);
    MPI_Allreduce(MPI_IN_PLACE, &lowest_rank, 1, MPI_INT, MPI_MIN, node);
    MPI_Comm_free(&node);
    own.ranks = (size_t)ranks;
    own.leads = lowest_rank == 0;
    team.own = own;
    struct {
        double bytes;
        int rank;
    } least = {own.leads ? INFINITY : own.limit_bytes / ranks, team.rank};
    MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPI_DOUBLE_INT, MPI_MINLOC, MPI_COMM_WORLD);
    team.leading = team.tightest = own;
    MPI_Bcast(&team.tightest, (int)sizeof team.tightest, MPI_BYTE, least.rank, MPI_COMM_WORLD);
}

gb_status gb_team_start(gb_error *error) {
    const gb_launch launch = gb_launch_detect();
    if (!launch.several)
        return GB_OK;
    if (!can_connect(launch))
        return refuse_unconnected(launch, error);
    MPI_Init(NULL, NULL);
    team.connected = true;
    team.members = MPI_COMM_WORLD;
    MPI_Comm_rank(MPI_COMM_WORLD, &team.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team.size);
    survey_hosts();
    return team.size == 1 && launch.copies > 1 ? refuse_unconnected(launch, error) : GB_OK;
}

/* In MPI_Finalize over UCX, older MPICH stops answering once its own connections are closed, so a rank that
 * begins closing later waits for ever (pmodels/mpich#6596). After a pause outside MPI, no rank is answered
 * before the others have begun. */
static void line_up_to_finish(void) {
#if defined(MPICH_NUMVERSION) && MPICH_NUMVERSION < 40200000
    enum { PAUSE_US = 100000 };
    MPI_Barrier(MPI_COMM_WORLD);
    (void)usleep(PAUSE_US);
#endif
}

void gb_team_finish(void) {
    if (team.connected) {
        line_up_to_finish();
        MPI_Finalize();
    }
    team.connected = false;
}

size_t gb_team_rank(void) {
    return (size_t)team.rank;
}

size_t gb_team_size(void) {
    return (size_t)team.size;
}

gb_host gb_team_own_host(void) {
    return team.size > 1 ? team.own : gb_host_here();
}

gb_hosts gb_team_hosts(void) {
    if (team.size > 1)
        return (gb_hosts){team.leading, team.tightest};
    const gb_host here = gb_host_here();
    return (gb_hosts){here, here};
}

bool gb_team_narrow(size_t ranks) {
    gb_team_broadcast(&ranks, sizeof ranks);
    if (ranks >= (size_t)team.size)
        return true;
    const bool member = (size_t)team.rank < ranks;
    MPI_Comm_split(MPI_COMM_WORLD, member ? 0 : MPI_UNDEFINED, team.rank, &team.members);
    team.size = (int)ranks;
    return member;
}

void gb_team_widen(void) {
    if (!team.connected || team.members == MPI_COMM_WORLD)
        return;
    if (team.members != MPI_COMM_NULL)
        MPI_Comm_free(&team.members);
    team.members = MPI_COMM_WORLD;
    MPI_Comm_size(team.members, &team.size);
}

gb_status gb_team_agree(gb_status status, gb_error *error) {
    if (team.size == 1)
        return status;
    int faulty = status == GB_OK ? team.size : team.rank;
    MPI_Allreduce(MPI_IN_PLACE, &faulty, 1, MPI_INT, MPI_MIN, team.members);
    if (faulty == team.size)
        return GB_OK;
    int code = (int)status;
    MPI_Bcast(&code, 1, MPI_INT, faulty, team.members);
    MPI_Bcast(error->message, (int)sizeof error->message, MPI_CHAR, faulty, team.members);
    return (gb_status)code;
}

gb_status gb_team_agree_on_earliest(gb_status status, uint64_t item, gb_error *error) {
    const int64_t own = status == GB_OK || item > INT64_MAX ? INT64_MAX : (int64_t)item;
    int64_t earliest = own;
    if (team.size > 1)
        MPI_Allreduce(MPI_IN_PLACE, &earliest, 1, MPI_INT64_T, MPI_MIN, team.members);
    return gb_team_agree(own == earliest ? status : GB_OK, error);
}

void gb_team_broadcast(void *bytes, size_t length) {
    for (size_t at = 0; team.size > 1 && at < length; at += PIECE_BYTES)
        MPI_Bcast((char *)bytes + at, (int)gb_size_min(length - at, PIECE_BYTES), MPI_BYTE, 0, team.members);
}

gb_status gb_team_share(gb_arena *arena, void **bytes, size_t *length, gb_error *error) {
    gb_team_broadcast(length, sizeof *length);
    if (team.rank)
        *bytes = gb_arena_alloc(arena, *length, 1);
    GB_TRY(gb_team_agree(team.rank && !*bytes ? GB_OUT_OF_MEMORY(error) : GB_OK, error));
    gb_team_broadcast(*bytes, *length);
    return GB_OK;
}

static void reduce(int64_t *words, size_t count) {
    MPI_Reduce(team.rank ? words : MPI_IN_PLACE, team.rank ? NULL : words, (int)count, MPI_INT64_T, MPI_SUM,
               0, team.members);
}

/* Histograms are mostly empty, so a group of words is sent only if some worker has added to it. */
static void reduce_sparsely(int64_t *words, size_t groups) {
    static const int64_t empty[GROUP_WORDS];
    unsigned char used[GROUPS_AT_ONCE];
    if (team.rank)
        gb_prefault_for_reading(words, groups * sizeof empty);
    for (size_t i = 0; i < groups; i++)
        used[i] = team.rank && memcmp(words + i * GROUP_WORDS, empty, sizeof empty) != 0;
    MPI_Allreduce(MPI_IN_PLACE, used, (int)groups, MPI_UNSIGNED_CHAR, MPI_BOR, team.members);
    size_t count = 0;
    for (size_t i = 0; i < groups; i++)
        if (used[i])
            memcpy(room + GROUP_WORDS * count++, words + i * GROUP_WORDS, sizeof empty);
    reduce(room, count * GROUP_WORDS);
    for (size_t i = 0, taken = 0; !team.rank && i < groups; i++)
        if (used[i])
            memcpy(words + i * GROUP_WORDS, room + GROUP_WORDS * taken++, sizeof empty);
}

void gb_team_sum(int64_t *words, size_t count) {
    if (team.size == 1)
        return;
    while (count >= (size_t)FEWEST_GROUPS * GROUP_WORDS) {
        const size_t groups = gb_size_min(count / GROUP_WORDS, GROUPS_AT_ONCE);
        reduce_sparsely(words, groups);
        words += groups * GROUP_WORDS;
        count -= groups * GROUP_WORDS;
    }
    if (count)
        reduce(words, count);
}

void gb_team_merge(gb_named_arrays tally) {
    for (const gb_named_array *array = tally.of; array->name; array++)
        gb_team_sum(array->rows, array->count * array->row_bytes / sizeof(int64_t));
    if (team.rank)
        gb_tally_clear(tally);
}

void gb_team_ask(uint64_t items) {
    MPI_Send(&items, 1, MPI_UINT64_T, 0, TAG_ASK, team.members);
}

gb_chunk gb_team_await_chunk(void) {
    uint64_t words[2];
    MPI_Recv(words, 2, MPI_UINT64_T, 0, TAG_ANSWER, team.members, MPI_STATUS_IGNORE);
    return (gb_chunk){words[0], words[1]};
}

bool gb_team_next_asker(bool wait, size_t *rank, uint64_t *items) {
    if (team.size == 1)
        return false;
    int asking = wait;
    /* MPI may let a probe receive a message without reporting it, so it takes two to be sure. */
    for (int probe = 0; probe < 2 && !asking; probe++)
        MPI_Iprobe(MPI_ANY_SOURCE, TAG_ASK, team.members, &asking, MPI_STATUS_IGNORE);
    if (!asking)
        return false;
    MPI_Status status;
    MPI_Recv(items, 1, MPI_UINT64_T, MPI_ANY_SOURCE, TAG_ASK, team.members, &status);
    *rank = (size_t)status.MPI_SOURCE;
    return true;
}

void gb_team_answer(size_t rank, gb_chunk chunk) {
    const uint64_t words[2] = {chunk.first, chunk.count};
    MPI_Send(words, 2, MPI_UINT64_T, (int)rank, TAG_ANSWER, team.members);
}

void gb_team_set_attendant(void (*attend)(void *context), void *context) {
    team.attend = attend;
    team.attendant = context;
}

void gb_team_attend(void) {
    if (team.attend)
        team.attend(team.attendant);
}

void gb_team_send(size_t rank, const void *bytes, size_t length) {
    MPI_Send(&(uint64_t){length}, 1, MPI_UINT64_T, (int)rank, TAG_BYTES, team.members);
    for (size_t at = 0; at < length; at += sizeof room)
        MPI_Send((const char *)bytes + at, (int)gb_size_min(length - at, sizeof room), MPI_BYTE, (int)rank,
                 TAG_BYTES, team.members);
}

void gb_team_receive(size_t rank, gb_text *text) {
    uint64_t length;
    MPI_Recv(&length, 1, MPI_UINT64_T, (int)rank, TAG_BYTES, team.members, MPI_STATUS_IGNORE);
    text->bytes = gb_arena_alloc(text->arena, length + 1, 1);
    text->failed = !text->bytes;
    if (text->bytes) {
        gb_arena_prefault(text->bytes);
        text->length = length;
        text->capacity = length + 1;
    }
    for (size_t at = 0; at < length;
         at += sizeof room) /* even if they are lost, so that the sender goes on */
        MPI_Recv(text->bytes ? text->bytes + at : (char *)room, (int)gb_size_min(length - at, sizeof room),
                 MPI_BYTE, (int)rank, TAG_BYTES, team.members, MPI_STATUS_IGNORE);
}
