/* SIGUSR1, SIGTERM and SIGINT ask a job to write its checkpoint and stop. */
#ifndef GB_RUN_STOP_H
#define GB_RUN_STOP_H

#include <stdbool.h>

/* A second SIGINT ends the process at once. */
void gb_stop_listen(void);
bool gb_stop_requested(void);

#endif
