/* Shares a question's trials among the ranks, in rounds, until its method proposes no more. */
#ifndef GB_INCENTIVE_ROUNDS_H
#define GB_INCENTIVE_ROUNDS_H

#include "incentive/job.h"

/* Every rank calls this, with the question planned. Rank 0 gets the trials. */
gb_status gb_incentive_work(gb_incentive *incentive, gb_frame *frame, gb_error *error);

/* Writes the trials, or reads them back. */
gb_status gb_incentive_transfer(gb_incentive *incentive, gb_checkpoint *checkpoint, gb_error *error);

#endif
