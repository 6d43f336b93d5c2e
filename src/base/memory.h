/* How much memory the nodes of a job have, so that a study that cannot fit is refused before it starts. */
#ifndef GB_BASE_MEMORY_H
#define GB_BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* A node, and the ranks that share its memory. */
typedef struct {
    size_t ranks;
    bool leads;         /* rank 0 is among them */
    double limit_bytes; /* the machine's, or the lower limit of a batch job or container; may be infinite */
    char name[64];
} gb_host;

/* What fits on these two fits on every node of a job. */
typedef struct {
    gb_host leading;
    gb_host tightest; /* the other node with the least memory for each rank; without one, the leading again */
} gb_hosts;

/* This node, for a process that works alone. */
gb_host gb_host_here(void);

#endif
