/* A world is all of a stream but its trajectories: how it was made, a road graph, perhaps the lane network
 * built from it, and chunks of other programs to pass on. What is read or written here has been checked.
 *
 * A filter reads a world, changes it, records itself and writes it:
 *
 *     kerb_world_read(&world, path, KERB_NEED_GRAPH, error)
 *     kerb_world_drop_network(&world); ... fill world.network ...; world.has_network = true;
 *     kerb_world_record(&world, "cellify", settings, error)
 *     kerb_world_write(&world, output, compress, error)
 *     kerb_world_free(&world);
 */
#ifndef KERB_NET_WORLD_H
#define KERB_NET_WORLD_H

#include "base/stream/schema.h"
#include "net/backdrop.h"
#include "net/footways.h"
#include "net/network.h"

/* The chunk at which a world ends and its trajectories begin. */
#define KERB_TRACKS_CHUNK "tracks"

/* One tool that the stream has passed through. The texts are owned, and NULL if empty. */
struct kerb_record {
    char *tool, *version, *settings;
};

/* All zeros is an empty world in local metres. */
struct kerb_world {
    struct KERB_ARRAY(struct kerb_record) provenance; /* the earliest first */
    struct kerb_graph graph;                          /* has only a CRS, at most, under measured tracks */
    bool has_network;
    struct kerb_network network;
    struct KERB_ARRAY(struct kerb_chunk) foreign; /* unknown chunks, which own their bytes */
    struct kerb_backdrop backdrop;
    struct kerb_footways footways;
};

/* What a tool cannot do without. An input that lacks it is an error that names the tools which add it. */
enum kerb_need {
    KERB_NEED_NOTHING,
    KERB_NEED_GRAPH,
    KERB_NEED_NETWORK,
    KERB_NEED_TRACKS
};

extern const struct kerb_schema kerb_provenance_schema; /* of a struct kerb_world */
extern const struct kerb_schema kerb_contents_schema;   /* of nothing that outlasts reading */

/* Reads a whole stream from `path` (NULL or "-": standard input). Any trajectories are passed over. After a
 * failure the world is empty. */
bool kerb_world_read(struct kerb_world *world, const char *path, enum kerb_need need,
                     struct kerb_error *error);

/* Writes a whole stream. */
bool kerb_world_write(const struct kerb_world *world, struct kerb_output *output, bool compress,
                      struct kerb_error *error);

/* The same for the head of a stream. Reading stops at the end, or with KERB_TRACKS_CHUNK as the last chunk.
 */
bool kerb_world_decode(struct kerb_world *world, struct kerb_stream_reader *reader, enum kerb_need need,
                       struct kerb_error *error);
bool kerb_world_encode(const struct kerb_world *world, struct kerb_stream_writer *writer,
                       struct kerb_error *error);

/* Adds a tool of this release to the provenance, with those of its settings that affect the result. */
bool kerb_world_record(struct kerb_world *world, const char *tool, const char *settings,
                       struct kerb_error *error);

/* Whom a picture of this world must credit; empty if nobody. */
const char *kerb_world_credit(const struct kerb_world *world);

/* Before a new network is built: drops the old one, and the foreign chunks derived from it. */
void kerb_world_drop_network(struct kerb_world *world);

/* After a change to the graph: drops its given lanes, the network, and the foreign chunks derived from
 * either. */
void kerb_world_graph_changed(struct kerb_world *world, struct kerb_warnings *warnings);

void kerb_world_free(struct kerb_world *world);

#endif
