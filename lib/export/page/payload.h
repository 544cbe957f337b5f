/* A payload is data for the page's script: a JSON object, and named columns of whole numbers, which are
 * zigzag varints, deflated and in base 64. data.js reads it. A payload remembers if memory ran out while it
 * was filled. */
#ifndef KERB_EXPORT_PAGE_PAYLOAD_H
#define KERB_EXPORT_PAGE_PAYLOAD_H

#include "base/bytes.h"
#include "export/view/frames.h"
#include "export/view/map.h"

#include <jansson.h>

/* All zeros is empty. */
struct kerb_payload {
    json_t *facts, *columns;
    struct kerb_bytes bytes;
    bool differences; /* the column in hand holds each number less the one before */
    int64_t previous;
    bool failed;
};

/* Each takes `value`, which may be NULL after a failure. */
void kerb_payload_set(struct kerb_payload *payload, const char *key, json_t *value);
void kerb_payload_append(struct kerb_payload *payload, json_t *array, json_t *value);

void kerb_payload_column(struct kerb_payload *payload, const char *name, uint32_t count, bool differences);
void kerb_payload_number(struct kerb_payload *payload, int64_t number);

/* Empties the payload into JSON with no '<' in it, so that no text can end the element that holds it. The
 * caller frees the result. NULL if memory ran out. */
char *kerb_payload_close(struct kerb_payload *payload);

/* A user's text, whatever its bytes. */
json_t *kerb_json_text(const char *text);

json_t *kerb_json_base64(const unsigned char *bytes, size_t size);

/* The page's two payloads, closed. */
char *kerb_pack_map(const struct kerb_map *map);
char *kerb_pack_frames(const struct kerb_frames *frames, const struct kerb_run_summary *summary);

json_t *kerb_json_key(const struct kerb_legend_key *key);

#endif
