/* The junctions of one simulation, which all its engines share. */
#ifndef KERB_SIM_JUNCTION_JUNCTIONS_H
#define KERB_SIM_JUNCTION_JUNCTIONS_H

#include "sim/junction/components.h"
#include "sim/junction/foes.h"
#include "sim/junction/signals.h"

struct kerb_junctions {
    struct kerb_core *core;
    struct kerb_signals signals;
    struct kerb_components components;
    struct kerb_foes foes;
};

/* False if memory ran out; they must still be freed. */
bool kerb_junctions_create(struct kerb_junctions *junctions, struct kerb_core *core);
void kerb_junctions_archive(struct kerb_junctions *junctions, struct kerb_archive *archive);
void kerb_junctions_free(struct kerb_junctions *junctions);

/* What a driver meets on a connection, beyond KERB_CONNECTION_*. An engine may use the next bit. */
enum {
    KERB_CONNECTION_SIGNALLED = 16,
    KERB_CONNECTION_CHANGES_RING = 32,
    KERB_CONNECTION_CHANGES_REGION = 64,
    KERB_CONNECTION_CHANGES_COMPONENT = KERB_CONNECTION_CHANGES_RING | KERB_CONNECTION_CHANGES_REGION
};

/* All of those, which an engine keeps beside what else it reads of the connection. */
uint8_t kerb_connection_controls(const struct kerb_junctions *junctions, uint32_t connection);

#endif
