/* Where results came from: the study, its input files, and the command. Every kind of results file keeps
 * this in the same form, and every report ends with it. */
#ifndef GB_OUTPUT_PROVENANCE_H
#define GB_OUTPUT_PROVENANCE_H

#include "input/log.h"
#include "output/page.h"

typedef struct {
    const char *name, *study; /* the study's name, and its resolved YAML */
    const char *command;      /* "run", "backtest" or "train" */
    const char *currency;     /* "" where the study names none */
    const char *description;  /* likewise */
    const char *command_line;
    const char *version, *commit; /* of the program that made the results */
    const char *checksums;        /* a line for each input file: checksum, bytes, path */
    const char *readings;         /* what was taken from the files, and what was dropped */
    const char *warnings;         /* a line each */
    double compute_seconds;
    size_t ranks;
} gb_provenance;

/* Fills in the version, and what the log says. */
gb_status gb_provenance_complete(const gb_input_log *log, gb_provenance *provenance, gb_error *error);

/* Stamps the file, with `command` as its kind. What varies between equal runs goes under /run. */
void gb_provenance_store(const gb_provenance *provenance, gb_h5 *file, int format_version);
/* Refuses another kind of file than `command`, or a later format. */
gb_status gb_provenance_load(gb_h5 *file, const char *command, int newest_version, gb_provenance *provenance,
                             gb_error *error);

/* Opens a report with the study's name and question, and gathers the warnings that bear on its answer. */
void gb_provenance_start_page(const gb_provenance *provenance, gb_arena *arena, gb_folder *folder,
                              gb_page *page);
/* The report's last sections: the input files, and how to reproduce the results. */
void gb_provenance_page(const gb_provenance *provenance, gb_page *page);

#endif
