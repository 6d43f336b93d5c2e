/* What `--version` prints and results are stamped with. */
#ifndef GB_BASE_VERSION_H
#define GB_BASE_VERSION_H

/* "major.minor.patch" */
const char *gb_version(void);

/* The abbreviated commit, followed by "-modified" where the sources differ from it; or "unknown". */
const char *gb_commit(void);

#endif
