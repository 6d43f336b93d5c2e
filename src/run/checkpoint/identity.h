/* What a job was given: the keys of its study, and the checksums of its files. */
#ifndef GB_RUN_CHECKPOINT_IDENTITY_H
#define GB_RUN_CHECKPOINT_IDENTITY_H

#include "base/pack.h"
#include "plan/planner.h"

gb_status gb_identity_write(gb_arena *arena, const gb_planner *planner, gb_pack *pack, gb_error *error);

/* Reads what was written, and refuses a job that differs, by the name of a key or file. */
gb_status gb_identity_check(gb_arena *arena, const gb_planner *planner, gb_pack *pack, gb_error *error);

#endif
