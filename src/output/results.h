/* What `run`, `bid` and `report` write. Each function stages its files, and fills `printed`. */
#ifndef GB_OUTPUT_RESULTS_H
#define GB_OUTPUT_RESULTS_H

#include "output/record/record.h"

/* The `outputs` to open the folder with, for `run` and for `bid` alike; results.h5 comes first. */
extern const char *const gb_results_files[];

/* `record` is that of the plan, and lacks only its sample. */
gb_status gb_results_write(const gb_plan *plan, gb_record *record, gb_folder *folder, gb_printed *printed,
                           gb_error *error);

/* What derives from a record: everything but results.h5. */
gb_status gb_results_publish(const gb_record *record, gb_folder *folder, gb_printed *printed,
                             gb_error *error);

#endif
