/* Whatever an object's tags say, in lines of KEY=VALUE, every rule gives a value that a stream can hold. */
#include "base/files/fuzz_fixture.h"
#include "base/limits.h"
#include "base/text/text.h"
#include "import/tags/rules.h"

#include <string.h>

static void set_tags(struct kerb_tags *tags, const char *text, const char *end)
{
    while (text < end) {
        const char *line_end = memchr(text, '\n', (size_t)(end - text));
        size_t length = (size_t)((line_end ? line_end : end) - text);
        const char *equals = memchr(text, '=', length);
        enum kerb_key key = equals ? kerb_key_find(text, (size_t)(equals - text)) : KERB_KEY_COUNT;
        if (key != KERB_KEY_COUNT)
            kerb_tags_set(tags, key, equals + 1, length - (size_t)(equals + 1 - text));
        text += length + (line_end != NULL);
    }
}

static void check_road(const struct kerb_tags *tags)
{
    struct kerb_warnings warnings = {0};
    struct kerb_edge edge = {0};
    kerb_read_road(&(struct kerb_tagged){tags, "way", 1, .warnings = &warnings, .side = tags->used % 2},
                   &edge);
    kerb_fuzz_require(edge.lane_width > 0 && isfinite(edge.lane_width), "a lane has no width");
    for (uint32_t i = 0; i < KERB_COUNT_OF(edge.directions); i++) {
        const struct kerb_direction *way = &edge.directions[i];
        kerb_fuzz_require(way->lanes <= KERB_MAX_LANES, "there are too many lanes");
        for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
            kerb_fuzz_require(!way->closed_lanes[kind] ||
                                  way->closed_lanes[kind] < kerb_all_lanes(way->lanes),
                              "a kind has no lane");
        kerb_fuzz_require(!way->cycle_lane || way->cycle_width > 0, "a cycle lane has no width");
        kerb_fuzz_require((way->lanes == 0 && !way->cycle_lane) ||
                              (way->speed_limit > 0 && way->speed_limit <= KERB_FASTEST),
                          "a speed limit is out of range");
    }
    for (const unsigned char *at = (const unsigned char *)kerb_road_name(tags); *at;) {
        size_t length = *at < 0x80 ? 1 : kerb_text_sequence_length(at);
        kerb_fuzz_require(length > 0, "a name is not UTF-8");
        at += length;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct kerb_tags tags = {0};
    set_tags(&tags, (const char *)data, (const char *)data + size);
    if (kerb_is_road(&tags))
        check_road(&tags);
    enum kerb_crossing_type crossing;
    (void)kerb_read_crossing(&tags, &crossing);
    (void)kerb_is_other_highway(&tags);
    (void)kerb_is_footway(&tags);
    const struct kerb_tagged way = {&tags, "way", .id = 1};
    (void)kerb_read_footway(&way);
    (void)kerb_read_pavements(&way);
    (void)kerb_read_barrier(&tags);
    (void)kerb_read_marks(&tags);
    return 0;
}
