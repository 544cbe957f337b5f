#include "export/page/payload.h"

#include "base/limits.h"

#include <stdlib.h>
#include <zlib.h>

enum {
    DEFLATE_LEVEL = 4 /* higher ones take several times as long over residuals, and gain little */
};

void kerb_payload_set(struct kerb_payload *payload, const char *key, json_t *value)
{
    if (!payload->facts)
        payload->facts = json_object();
    payload->failed |= json_object_set_new(payload->facts, key, value) != 0;
}

void kerb_payload_append(struct kerb_payload *payload, json_t *array, json_t *value)
{
    payload->failed |= json_array_append_new(array, value) != 0;
}

void kerb_payload_column(struct kerb_payload *payload, const char *name, uint32_t count, bool differences)
{
    if (!payload->columns)
        payload->columns = json_array();
    kerb_payload_append(payload, payload->columns, json_pack("[sIb]", name, (json_int_t)count, differences));
    payload->differences = differences;
    payload->previous = 0;
}

void kerb_payload_number(struct kerb_payload *payload, int64_t number)
{
    int64_t step = payload->differences ? number - payload->previous : number;
    uint64_t rest = step < 0 ? 2 * (uint64_t)-step - 1 : 2 * (uint64_t)step;
    payload->previous = number;
    for (; rest >= 0x80; rest >>= 7)
        payload->failed |= !KERB_PUSH(payload->bytes, (unsigned char)(rest | 0x80));
    payload->failed |= !KERB_PUSH(payload->bytes, (unsigned char)rest);
}

json_t *kerb_json_base64(const unsigned char *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char *text = NULL;
    size_t length = 0;
    if (!KERB_ALLOCATE(text, size / 3 * 4 + 4))
        return NULL;
    for (size_t i = 0; i < size; i += 3) {
        uint32_t group = 0;
        for (size_t k = i; k < i + 3; k++)
            group = group << 8 | (k < size ? bytes[k] : 0);
        for (size_t k = 0; k < 4; k++)
            text[length++] = (char)(i + k <= size ? digits[group >> (18 - 6 * k) & 63] : '=');
    }
    json_t *string = json_stringn_nocheck(text, length);
    free(text);
    return string;
}

static json_t *deflate_bytes(const struct kerb_bytes *bytes)
{
    uLongf size = compressBound(bytes->count);
    unsigned char *deflated = malloc(size);
    json_t *text = NULL;
    if (deflated && compress2(deflated, &size, bytes->items, bytes->count, DEFLATE_LEVEL) == Z_OK)
        text = kerb_json_base64(deflated, size);
    free(deflated);
    return text;
}

static char *escape_brackets(const char *json)
{
    static const char escape[] = "\\u003c";
    size_t size = 1;
    for (const char *at = json; *at; at++)
        size += *at == '<' ? strlen(escape) : 1;
    char *escaped = malloc(size);
    if (!escaped)
        return NULL;
    char *end = escaped;
    for (const char *at = json; *at; at++) {
        if (*at == '<')
            end = stpcpy(end, escape);
        else
            *end++ = *at;
    }
    *end = '\0';
    return escaped;
}

char *kerb_payload_close(struct kerb_payload *payload)
{
    const size_t digits = 12;
    kerb_payload_set(payload, "columns", payload->columns);
    kerb_payload_set(payload, "bytes", deflate_bytes(&payload->bytes));
    char *json =
        payload->failed ? NULL : json_dumps(payload->facts, JSON_COMPACT | JSON_REAL_PRECISION(digits));
    json_decref(payload->facts);
    free(payload->bytes.items);
    *payload = (struct kerb_payload){0};
    char *escaped = json ? escape_brackets(json) : NULL;
    free(json);
    return escaped;
}

json_t *kerb_json_text(const char *text)
{
    char clean[KERB_LONGEST_ID + 1];
    kerb_clean_text(clean, sizeof clean, text);
    return json_string(clean);
}

json_t *kerb_json_key(const struct kerb_legend_key *key)
{
    json_t *swatches = json_array();
    json_t *ramp = json_array();
    for (uint32_t i = 0; i < KERB_MOST_SWATCHES && key->swatches[i].text; i++)
        (void)json_array_append_new(swatches, json_pack("{ss sI}", "text", key->swatches[i].text, "colour",
                                                        (json_int_t)key->swatches[i].colour));
    for (int step = 0; key->top > 0 && step < KERB_RAMP_STEPS; step++)
        (void)json_array_append_new(
            ramp, json_integer(kerb_ramp_colour(key->ramp, (step + 0.5) / KERB_RAMP_STEPS)));
    return json_pack("{ss ss si sf so so}", "title", key->title, "layer", kerb_layer_names[key->layer],
                     "zooms", key->zooms, "top", key->top, "ramp", ramp, "swatches", swatches);
}
