/* What a reader must understand to take a world rightly. Readers pass over columns that they do not know, so
 * a stream whose meaning rests on newer ones names them in a required table, which an older reader refuses.
 */
#ifndef KERB_NET_FEATURES_H
#define KERB_NET_FEATURES_H

#include "net/world.h"

#define KERB_FEATURES_CHUNK "features"

extern const struct kerb_schema kerb_features_schema; /* of nothing that outlasts reading */

/* Writes nothing for a world that the first release could hold. */
bool kerb_features_write(const struct kerb_world *world, struct kerb_stream_writer *writer,
                         struct kerb_error *error);

/* Fails if the chunk last read names a feature that this release lacks. */
bool kerb_features_read(const struct kerb_stream_reader *reader, struct kerb_error *error);

#endif
