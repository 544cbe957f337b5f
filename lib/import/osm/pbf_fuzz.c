/* Any PBF is refused, or gives a consistent world. Most mutations inflate one frame, change one field at any
 * depth of it, and mend the sizes round that, so they reach the decoders. */
#include "import/osm/fuzz_fixture.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <zlib.h>

/* The wire types, and the fields of a frame's label and payload. */
enum {
    NUMBER = 0,
    SIZED = 2,
    LABEL_TYPE = 1 << 3 | SIZED,
    LABEL_SIZE = 3 << 3 | NUMBER,
    PAYLOAD_RAW = 1 << 3 | SIZED,
    PAYLOAD_SIZE = 2 << 3 | NUMBER,
    PAYLOAD_ZLIB = 3 << 3 | SIZED
};

enum {
    MOST_CONTENT = 1 << 16 /* bytes of a frame that is mutated within */
};

struct span {
    const uint8_t *at, *end;
};

struct field {
    uint64_t key, number;
    struct span content; /* empty for a number */
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    kerb_fuzz_map(data, size);
    return 0;
}

static size_t size_of(struct span span)
{
    return (size_t)(span.end - span.at);
}

static struct span span_of(const struct kerb_bytes *bytes)
{
    return (struct span){bytes->items, bytes->count ? bytes->items + bytes->count : bytes->items};
}

static bool take_number(struct span *rest, uint64_t *number)
{
    *number = 0;
    for (unsigned shift = 0; shift < 64 && rest->at < rest->end; shift += 7) {
        *number |= (uint64_t)(*rest->at & 0x7f) << shift;
        if (*rest->at++ < 0x80)
            return true;
    }
    return false;
}

static bool take_field(struct span *rest, struct field *field)
{
    if (!take_number(rest, &field->key) || !take_number(rest, &field->number))
        return false;
    uint64_t size = field->key % 8 == SIZED ? field->number : 0;
    if (size > size_of(*rest) || (field->key % 8 != SIZED && field->key % 8 != NUMBER))
        return false;
    field->content = (struct span){rest->at, rest->at + size};
    rest->at += size;
    return true;
}

static bool find_field(struct span message, uint64_t key, struct field *field)
{
    while (take_field(&message, field))
        if (field->key == key)
            return true;
    return false;
}

static void put_number(struct kerb_bytes *bytes, uint64_t number)
{
    for (bool more = true; more; number >>= 7) {
        more = number >= 0x80;
        kerb_fuzz_append(bytes, &(uint8_t){(uint8_t)((number & 0x7f) | (more ? 0x80 : 0))}, 1);
    }
}

static void put_field(struct kerb_bytes *bytes, uint64_t key, struct span content)
{
    put_number(bytes, key);
    put_number(bytes, size_of(content));
    kerb_fuzz_append(bytes, content.at, size_of(content));
}

/* NOLINTNEXTLINE(misc-no-recursion): each level is smaller than the one before */
static void put_mutated(struct kerb_bytes *bytes, struct span message, struct kerb_random *random)
{
    struct field field;
    struct field chosen = {0};
    const uint8_t *start = NULL;
    struct span rest = message;
    uint32_t count = 0;
    for (const uint8_t *at = rest.at; at < rest.end && take_field(&rest, &field); at = rest.at) {
        if (field.key % 8 == SIZED && kerb_random_below(random, ++count) == 0) {
            chosen = field;
            start = at;
        }
    }
    if (!start || rest.at < rest.end || kerb_random_below(random, 8) == 0) {
        kerb_fuzz_append_mutated(bytes, message.at, size_of(message));
        return;
    }
    struct kerb_bytes inner = {0};
    put_mutated(&inner, chosen.content, random);
    kerb_fuzz_append(bytes, message.at, (size_t)(start - message.at));
    put_field(bytes, chosen.key, span_of(&inner));
    kerb_fuzz_append(bytes, chosen.content.end, (size_t)(message.end - chosen.content.end));
    free(inner.items);
}

static void put_mutated_payload(struct kerb_bytes *bytes, struct span payload, struct kerb_random *random)
{
    static uint8_t buffer[MOST_CONTENT];
    uLongf size = sizeof buffer;
    struct field field;
    if (find_field(payload, PAYLOAD_ZLIB, &field) &&
        uncompress(buffer, &size, field.content.at, size_of(field.content)) == Z_OK) {
        field.content = (struct span){buffer, buffer + size};
    } else if (!find_field(payload, PAYLOAD_RAW, &field)) {
        put_mutated(bytes, payload, random);
        return;
    }
    struct kerb_bytes content = {0};
    put_mutated(&content, field.content, random);
    size = sizeof buffer;
    if (kerb_random_below(random, 16) == 0 && compress(buffer, &size, content.items, content.count) == Z_OK) {
        put_number(bytes, PAYLOAD_SIZE);
        put_number(bytes, content.count);
        put_field(bytes, PAYLOAD_ZLIB, (struct span){buffer, buffer + size});
    } else {
        put_field(bytes, PAYLOAD_RAW, span_of(&content));
    }
    free(content.items);
}

struct frame {
    const uint8_t *start;
    struct span type, payload;
};

static bool take_frame(struct span *rest, struct frame *frame)
{
    uint32_t size;
    if (size_of(*rest) < sizeof size)
        return false;
    memcpy(&size, rest->at, sizeof size);
    if (ntohl(size) > size_of(*rest) - sizeof size)
        return false;
    struct span label = {rest->at + sizeof size, rest->at + sizeof size + ntohl(size)};
    struct field type;
    struct field payload;
    if (!find_field(label, LABEL_TYPE, &type) || !find_field(label, LABEL_SIZE, &payload) ||
        payload.number > (size_t)(rest->end - label.end))
        return false;
    *frame = (struct frame){rest->at, type.content, {label.end, label.end + payload.number}};
    rest->at = frame->payload.end;
    return true;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    struct kerb_random random = kerb_random_for(seed, 0, 0);
    struct span rest = {data, data + size};
    struct frame chosen = {0};
    uint32_t count = 0;
    for (struct frame frame; take_frame(&rest, &frame);)
        chosen = kerb_random_below(&random, ++count) == 0 ? frame : chosen;
    if (!chosen.start || kerb_random_below(&random, 16) == 0)
        return LLVMFuzzerMutate(data, size, room);
    struct kerb_bytes payload = {0};
    struct kerb_bytes label = {0};
    struct kerb_bytes whole = {0};
    put_mutated_payload(&payload, chosen.payload, &random);
    put_field(&label, LABEL_TYPE, chosen.type);
    put_number(&label, LABEL_SIZE);
    put_number(&label, payload.count);
    kerb_fuzz_append(&whole, data, (size_t)(chosen.start - data));
    kerb_fuzz_append(&whole, &(uint32_t){htonl(label.count)}, sizeof(uint32_t));
    kerb_fuzz_append(&whole, label.items, label.count);
    kerb_fuzz_append(&whole, payload.items, payload.count);
    kerb_fuzz_append(&whole, chosen.payload.end, (size_t)(rest.end - chosen.payload.end));
    if (whole.count <= room) {
        memcpy(data, whole.items, whole.count);
        size = whole.count;
    }
    free(payload.items);
    free(label.items);
    free(whole.items);
    return size;
}
