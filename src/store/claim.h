/* One job's hold on a folder.
 *
 * A kernel lock keeps a second job out, and ends with its process. Some cluster file systems have no locks,
 * or locks that one node alone sees. So the lock file also names the job that came last, and a job that
 * finds another name there stops before it changes anything. */
#ifndef GB_STORE_CLAIM_H
#define GB_STORE_CLAIM_H

#include <stdbool.h>

#include "base/error.h"

typedef struct {
    int lock; /* the open lock file; -1 without a claim */
    char job[320];
} gb_claim;

/* `directory` is the open folder, and `path` names it in messages. */
gb_status gb_claim_take(int directory, const char *path, gb_claim *claim, gb_error *error);
bool gb_claim_stands(int directory, const gb_claim *claim);
void gb_claim_release(int directory, gb_claim *claim);

#endif
