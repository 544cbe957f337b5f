/* A parcel is data for the page's script: a JSON object, and named columns of whole numbers, which are zigzag
 * varints, deflated and in base 64. data.js reads it. A parcel remembers if memory ran out while it was
 * filled. */
#ifndef KERB_EXPORT_PAGE_PARCEL_H
#define KERB_EXPORT_PAGE_PARCEL_H

#include "base/bytes.h"
#include "export/view/map.h"
#include "export/view/reel.h"

#include <jansson.h>

/* All zeros is empty. */
struct kerb_parcel {
    json_t *facts, *columns;
    struct kerb_bytes bytes;
    bool differences; /* the column in hand holds each number less the one before */
    int64_t previous;
    bool failed;
};

/* Each takes `value`, which may be NULL after a failure. */
void kerb_parcel_set(struct kerb_parcel *parcel, const char *key, json_t *value);
void kerb_parcel_append(struct kerb_parcel *parcel, json_t *array, json_t *value);

void kerb_parcel_column(struct kerb_parcel *parcel, const char *name, uint32_t count, bool differences);
void kerb_parcel_number(struct kerb_parcel *parcel, int64_t number);

/* Empties the parcel into JSON with no '<' in it, so that no text can end the element that holds it. The
 * caller frees the result. NULL if memory ran out. */
char *kerb_parcel_close(struct kerb_parcel *parcel);

/* A user's text, whatever its bytes. */
json_t *kerb_json_text(const char *text);

/* The page's two parcels, closed. */
char *kerb_pack_map(const struct kerb_map *map);
char *kerb_pack_reel(const struct kerb_reel *reel, const struct kerb_study *study);

json_t *kerb_json_key(const struct kerb_legend_key *key);

#endif
