/* A job's identity: the keys that its study gives, as text, and the checksums of its input files. Only a job
 * with the same identity may resume a checkpoint. */
#ifndef GB_RUN_CHECKPOINT_IDENTITY_H
#define GB_RUN_CHECKPOINT_IDENTITY_H

#include "base/pack.h"
#include "plan/planner.h"

gb_status gb_identity_write(gb_arena *arena, const gb_planner *planner, gb_pack *pack, gb_error *error);

/* Reads what was written, and refuses a job that differs, naming the key or file. */
gb_status gb_identity_check(gb_arena *arena, const gb_planner *planner, gb_pack *pack, gb_error *error);

#endif
