/* The ids that vertices and edges have in their source. Each has a number, which is its id unless a table
 * here gives a text for it. So the pieces of a cut road keep its id, and a map of numbers pays nothing for
 * texts. */
#ifndef KERB_NET_SOURCE_IDS_H
#define KERB_NET_SOURCE_IDS_H

#include "base/stream/schema.h"

enum {
    KERB_LONGEST_SOURCE_ID = 254 /* bytes, as in a shapefile's table */
};

struct kerb_text_id {
    int64_t source_id; /* not 0 */
    char *text;        /* owned; UTF-8, and not empty */
};

/* By strictly rising number. */
struct kerb_text_ids KERB_ARRAY(struct kerb_text_id);

struct kerb_source_ids {
    struct kerb_text_ids vertices, edges;
};

extern const struct kerb_schema kerb_source_ids_schema; /* of a struct kerb_source_ids */

/* An id as users see and write it; empty if there is none. */
struct kerb_source_id {
    char text[KERB_LONGEST_SOURCE_ID + 1];
};

struct kerb_source_id kerb_source_id(const struct kerb_text_ids *ids, int64_t number);

/* The text for a number, or NULL if the number is the id. */
const char *kerb_text_id(const struct kerb_text_ids *ids, int64_t number);

/* Reads an id that is a whole number other than 0. */
bool kerb_source_id_number(const char *id, int64_t *number);

/* Whether `id`, as a user wrote it, is that of the thing with this number. A text must match exactly. */
bool kerb_source_id_is(const struct kerb_text_ids *ids, int64_t number, const char *id);

/* Copies a text for a number above all that have one. False if memory ran out. */
bool kerb_text_id_add(struct kerb_text_ids *ids, int64_t number, const char *text);

bool kerb_source_ids_check(const struct kerb_source_ids *ids, struct kerb_error *error);
void kerb_source_ids_free(struct kerb_source_ids *ids);

#endif
