/* What a scheme leaves in a graph for later tools: closures between times, and settings of junctions that can
 * take effect only once there are lanes. All zeros is none. */
#ifndef KERB_NET_SCHEME_H
#define KERB_NET_SCHEME_H

#include "base/stream/schema.h"

enum {
    KERB_WHOLE_ROAD = UINT8_MAX /* as a set of lanes, with any cycle lane */
};

struct kerb_timed_closure {
    uint32_t arc;
    double begin, end; /* s */
    uint8_t lanes;     /* a set from the kerb, or KERB_WHOLE_ROAD */
    uint8_t kinds;
};

enum kerb_setting_use {
    KERB_FOR_PLANS, /* a line of a file of signal plans */
    KERB_FOR_GAPS   /* a critical gap or a follow-up time */
};

/* The texts are owned. */
struct kerb_junction_setting {
    char *heading; /* as in a file of signal plans, such as "node 123" */
    char *key, *value;
    char *origin; /* the scheme's file and line, for messages; may be NULL */
    uint8_t use;  /* enum kerb_setting_use */
};

struct kerb_scheme {
    struct KERB_ARRAY(struct kerb_timed_closure) closures;
    struct KERB_ARRAY(struct kerb_junction_setting) settings; /* the later of two holds */
};

extern const struct kerb_schema kerb_scheme_schema; /* of a struct kerb_scheme */

bool kerb_scheme_has_settings(const struct kerb_scheme *scheme, enum kerb_setting_use use);

bool kerb_scheme_check(const struct kerb_scheme *scheme, uint32_t edge_count, struct kerb_error *error);
void kerb_scheme_free(struct kerb_scheme *scheme);

#endif
