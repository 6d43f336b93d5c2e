/* The ranks of a job. team.c is the only file that calls MPI; one rank alone never starts it. */
#ifndef GB_RUN_TEAM_H
#define GB_RUN_TEAM_H

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"
#include "base/text.h"
#include "base/work.h"

/* Refuses to go on if the launcher started copies of the program that MPI does not connect, as one of
 * another MPI library does. Only the first copy then gets a message. */
gb_status gb_team_start(gb_error *error);
void gb_team_finish(void);

size_t gb_team_rank(void);
size_t gb_team_size(void);
gb_host gb_team_own_host(void);
/* The machines that the ranks run on. Only rank 0 may ask. */
gb_hosts gb_team_hosts(void);

/* Every rank calls the next eight together. */

/* Until gb_team_widen, the team is only as many ranks as rank 0 asks for. The others get false. */
bool gb_team_narrow(size_t ranks);
void gb_team_widen(void);
/* Gives all ranks the status and message of the lowest rank that has a fault. */
gb_status gb_team_agree(gb_status status, gb_error *error);
/* The same for the fault in the lowest `item`, so that the message does not depend on the ranks. */
gb_status gb_team_agree_on_earliest(gb_status status, uint64_t item, gb_error *error);
/* Copies rank 0's bytes to all. */
void gb_team_broadcast(void *bytes, size_t length);
/* The same where only rank 0 knows the length; other ranks get memory from the arena. */
gb_status gb_team_share(gb_arena *arena, void **bytes, size_t *length, gb_error *error);
/* Leaves the sums on rank 0. Any data that is zero on all ranks but one arrives unchanged. */
void gb_team_sum(int64_t *words, size_t count);
/* Adds the workers' tallies to rank 0's, and clears theirs. */
void gb_team_merge(gb_named_arrays tally);

/* A worker asks rank 0 for some items, and may go on working before it awaits the answer: a chunk of items
 * in a row. Rank 0 answers whenever it is free. */
typedef struct {
    uint64_t first, count;
} gb_chunk;

void gb_team_ask(uint64_t items);
gb_chunk gb_team_await_chunk(void);
/* False if nobody is asking and `wait` is not set. */
bool gb_team_next_asker(bool wait, size_t *rank, uint64_t *items);
void gb_team_answer(size_t rank, gb_chunk chunk);

/* Long work calls gb_team_attend now and then, so that no worker waits for an answer while rank 0 does it. */
void gb_team_set_attendant(void (*attend)(void *context), void *context);
void gb_team_attend(void);

/* From one rank to another, which awaits the bytes in an empty text. That has `failed` if memory ran out. */
void gb_team_send(size_t rank, const void *bytes, size_t length);
void gb_team_receive(size_t rank, gb_text *text);

#endif
