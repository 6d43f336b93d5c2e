/* What any job needs of a node's memory, part by part. The system would grant more than it has, and kill the
 * job halfway. */
#ifndef GB_PLAN_MEMORY_NEED_H
#define GB_PLAN_MEMORY_NEED_H

#include "base/memory.h"
#include "base/text.h"

typedef struct {
    const char *what;      /* and how to need less of it */
    double each_bytes;     /* on each rank */
    double leading_bytes;  /* on rank 0, beyond that */
    size_t ranks_that_use; /* 0 for all */
} gb_memory_part;

/* Without the program itself. The list ends at the first part that has no words. */
typedef struct {
    gb_memory_part of[8];
} gb_memory_need;

/* What `ranks` ranks take together on rank 0's node. */
double gb_memory_need_bytes(const gb_memory_need *need, size_t ranks);

/* Refuses more than any node's limit, with the remedy for the largest part. */
gb_status gb_memory_need_check(const gb_memory_need *need, const gb_hosts *hosts, gb_error *error);

/* A sentence without its end. */
void gb_memory_need_describe(const gb_memory_need *need, gb_text *text);

#endif
