/* What `gustbid train` writes: the models, the tables, the page and the terminal's summary. */
#ifndef GB_TRAIN_REPORT_H
#define GB_TRAIN_REPORT_H

#include "output/provenance.h"
#include "train/job.h"
#include "train/rows.h"

/* Every file that the command can write; ends with NULL. */
extern const char *const gb_train_outputs[];

/* Judges the trained models and stages everything in `folder`. */
gb_status gb_train_write(const gb_train_job *job, const gb_provenance *provenance, gb_folder *folder,
                         gb_printed *printed, gb_error *error);

/* The rest is for the tasks. */

typedef struct gb_train_report {
    gb_arena *arena;
    bool synthetic;
    const char *currency;
    gb_page page;
    gb_text *summary, *answer;
} gb_train_report;

/* A finding, for the page and the terminal. */
void gb_train_report_finding(gb_train_report *report, const char *lead, const char *format, ...)
    GB_PRINTF(3, 4);
/* A table, for both likewise. */
void gb_train_report_sheet(gb_train_report *report, const gb_sheet *sheet);

#endif
