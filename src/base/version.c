#include "base/version.h"

/* Only the program's own copy of this file is stamped, so that a new commit relinks nothing else. */
#ifdef GUSTBID_STAMPED
#include "gustbid_commit.h"
#else
#define GUSTBID_COMMIT "unknown"
#endif

const char *gb_version(void) {
    return GUSTBID_VERSION;
}

const char *gb_commit(void) {
    return GUSTBID_COMMIT;
}
