/* Files without a name, in TMPDIR, for what is too large to keep in memory. */
#ifndef KERB_BASE_FILES_SCRATCH_H
#define KERB_BASE_FILES_SCRATCH_H

#include "base/error.h"

#include <stdio.h>

/* For reading and writing. It is gone once it is closed. NULL on failure. */
FILE *kerb_scratch_open(void);

/* Sets the error after a failure of any call on one, from errno. Always false. */
bool kerb_scratch_fail(struct kerb_error *error);

#endif
