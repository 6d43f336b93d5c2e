/* The frame of every job: it deals items of work to the ranks, merges their tallies, stops when asked, and
 * keeps the checkpoint. A job brings its items. */
#ifndef GB_RUN_FRAME_H
#define GB_RUN_FRAME_H

#include "base/work.h"
#include "plan/memory_need.h"
#include "run/checkpoint/checkpoint.h"

/* Only rank 0 uses its copy. */
typedef struct {
    const gb_planner *planner;
    gb_folder *folder;
    const char *checkpoint_file;
    double checkpoint_interval_s, checkpoint_at_s;
    gb_checkpoint checkpoint; /* to resume from */
    /* Whether an item has gone out since the last checkpoint. No round is paused until one has, so even the
     * shortest time limit makes headway. */
    bool dealt_any;
    bool stopping;
    void (*warn)(const char *format, ...); /* for the terminal only: the results do not keep it */
} gb_frame;

/* A job's work. Every function gets `job`. */
typedef struct {
    void *job;
    gb_round *round;
    const char *stage; /* for the progress bar */
    /* The most items that a worker gets at once. If 1, it asks for the next only when it has finished. */
    size_t most_at_once;
    gb_status (*do_item)(void *job, size_t item, gb_error *error);
    gb_named_arrays (*tally)(const void *job);
    /* The rest is optional. What rank 0 tells the others before a round, beside the round itself: */
    gb_named_arrays shared;
    /* For a phase whose items rest on each other. All ranks call `do_jointly` together. It does some items,
     * moves the round on, leaves their results in rank 0's tally, and gives every rank the same status. */
    uint64_t joint_phase;
    gb_status (*do_jointly)(void *job, gb_error *error);
    /* On rank 0, once all items of a round are in the tally. It may set up another round. */
    gb_status (*conclude)(void *job, gb_error *error);
    /* The share of the whole job that is done, if the job is more than this one round. */
    double (*share_done)(const void *job);
    /* Adds what the job has finished to a checkpoint, and the job reads that back itself. The frame stores
     * the round, `shared` and the tally. */
    gb_status (*store)(void *job, gb_checkpoint *checkpoint, gb_error *error);
} gb_work;

/* Reads the folder's checkpoint, if it has one. `plan` is NULL for all jobs but `run`. */
gb_status gb_frame_resume(gb_frame *frame, const gb_plan *plan, gb_error *error);
/* Gives up the checkpoint, and warns that its results have since been corrected. */
void gb_frame_drop_corrected(gb_frame *frame);

/* Every rank calls this. It does all rounds, starting from the frame's checkpoint if that is being resumed.
 * Rank 0 then has the whole tally, unless the job was stopped: that writes a checkpoint and gives GB_STOPPED.
 */
gb_status gb_frame_work(gb_frame *frame, const gb_work *work, gb_error *error);

/* For rank 0, between two pieces of work. It gives GB_STOPPED if a stop is why the checkpoint was due. */
gb_status gb_frame_checkpoint_if_due(gb_frame *frame, const gb_work *work, gb_error *error);

/* Every rank calls this. It refuses a job that does not fit on its nodes. */
gb_status gb_frame_check_memory(const gb_memory_need *need, gb_error *error);

/* Whether to stop at the next chance. */
bool gb_frame_stopping(gb_frame *frame);
bool gb_frame_checkpoint_is_due(gb_frame *frame);

#endif
