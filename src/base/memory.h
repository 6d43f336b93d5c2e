#ifndef GB_BASE_MEMORY_H
#define GB_BASE_MEMORY_H

/* The machine's memory, or the lower limit of a batch job or container. Infinite if unknown. */
double gb_memory_limit_bytes(void);

#endif
