/* The name of a setting, taken apart. */
#ifndef KERB_MODELS_PARAMETERS_NAMES_H
#define KERB_MODELS_PARAMETERS_NAMES_H

#include "models/parameters/parameters.h"

struct kerb_name_parts {
    char section[sizeof(struct kerb_error)]; /* empty if the name has none */
    const char *key;                         /* within the name */
    bool of_type;                            /* it began with the word "type", which is in neither part */
};

/* SECTION.KEY, type.NAME.KEY or type NAME.KEY. */
struct kerb_name_parts kerb_name_parts(const char *name);

#endif
