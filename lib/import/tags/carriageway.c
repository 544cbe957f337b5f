#include "import/tags/carriageway.h"

#include <string.h>

enum {
    LONGEST_LIST = 32 /* in which a cycle lane is looked for */
};

enum kerb_key kerb_own_key(const struct kerb_carriageway *way, enum kerb_key key)
{
    enum kerb_key directed = kerb_key_towards(key, way->direction);
    return way->one_way && !kerb_tag_exists(way->road->tags, directed) ? key : directed;
}

static uint32_t length_of(const char *list)
{
    uint32_t count = *list != '\0';
    for (; *list; list++)
        count += *list == '|';
    return count;
}

static struct kerb_words_at entry_of(const char *list, uint32_t place)
{
    for (; place > 0 && *list; place--) {
        list += strcspn(list, "|");
        list += *list == '|';
    }
    return (struct kerb_words_at){list, strcspn(list, "|")};
}

uint32_t kerb_list_length(const struct kerb_carriageway *way, enum kerb_key key)
{
    return length_of(kerb_tag(way->road->tags, kerb_own_key(way, key)));
}

struct kerb_words_at kerb_list_entry(const struct kerb_carriageway *way, enum kerb_key key, uint32_t place)
{
    return entry_of(kerb_tag(way->road->tags, kerb_own_key(way, key)), place);
}

/* On a two-way road, a list of access with no direction runs across the whole road, as seen forwards. */
static bool spans_the_road(const struct kerb_carriageway *way, enum kerb_key key)
{
    return key != KERB_KEY_TURN_LANES && key != KERB_KEY_CHANGE_LANES && way->oncoming->lanes > 0 &&
           !kerb_tag_exists(way->road->tags, kerb_key_towards(key, way->direction)) &&
           length_of(kerb_tag(way->road->tags, key)) >= (uint32_t)way->result->lanes + way->oncoming->lanes;
}

static bool suits_lanes(const struct kerb_carriageway *way, uint32_t length)
{
    return length == way->result->lanes ||
           length == way->result->lanes + (uint32_t)__builtin_popcount(way->cycle_entries);
}

bool kerb_list_fits(const struct kerb_carriageway *way, enum kerb_key key, const char *doubt)
{
    uint32_t length = kerb_list_length(way, key);
    if (length > 0 ? suits_lanes(way, length) || spans_the_road(way, key) : spans_the_road(way, key))
        return true;
    if (length > 0)
        kerb_doubt(way->road, kerb_own_key(way, key), doubt);
    else if (way->direction == KERB_FORWARD && !way->contraflow && key != KERB_KEY_TURN_LANES &&
             kerb_tag_exists(way->road->tags, key))
        kerb_doubt(way->road, key,
                   "a list by lane without :forward or :backward on a two-way road is ignored");
    return false;
}

struct kerb_words_at kerb_lane_entry(const struct kerb_carriageway *way, enum kerb_key key, uint32_t lane)
{
    uint32_t count = way->result->lanes;
    uint32_t length = kerb_list_length(way, key);
    if (length > 0 && suits_lanes(way, length)) {
        for (uint32_t place = 0; length > count && place <= lane && place < LONGEST_LIST; place++)
            lane += way->cycle_entries >> place & 1;
        return kerb_list_entry(way, key, lane);
    }
    if (!spans_the_road(way, key))
        return (struct kerb_words_at){"", 0};
    const char *list = kerb_tag(way->road->tags, key);
    bool comes_first = (way->direction == KERB_FORWARD) == (way->road->side == KERB_DRIVE_LEFT);
    return entry_of(list, (comes_first ? 0 : length_of(list) - count) +
                              (way->direction == KERB_FORWARD ? lane : count - 1 - lane));
}

static bool any_says(const struct kerb_carriageway *way, const enum kerb_key *keys, uint32_t count,
                     uint32_t place, const char *words)
{
    for (uint32_t i = 0; i < count; i++)
        if (kerb_words_among(kerb_list_entry(way, keys[i], place), words))
            return true;
    return false;
}

/* A place that is designated for bicycles is a cycle lane, unless buses share it, or the count of lanes has
 * it and motor vehicles are not kept out. */
void kerb_find_cycle_entries(struct kerb_carriageway *way)
{
    static const enum kerb_key buses[] = {KERB_KEY_BUS_LANES, KERB_KEY_PSV_LANES};
    static const enum kerb_key motors[] = {KERB_KEY_MOTOR_VEHICLE_LANES, KERB_KEY_VEHICLE_LANES,
                                           KERB_KEY_ACCESS_LANES};
    uint32_t length = (uint32_t)kerb_max(kerb_list_length(way, KERB_KEY_BICYCLE_LANES),
                                         kerb_list_length(way, KERB_KEY_CYCLEWAY_LANES));
    if (length < 2 || length > LONGEST_LIST)
        return;
    const char *text = kerb_tag(way->road->tags, kerb_own_key(way, KERB_KEY_LANES));
    double count;
    bool counted = kerb_value_number(&text, &count) && count >= length;
    for (uint32_t place = 0; place < length; place++) {
        bool marked = kerb_words_among(kerb_list_entry(way, KERB_KEY_CYCLEWAY_LANES, place), "lane track");
        bool designated = kerb_words_among(kerb_list_entry(way, KERB_KEY_BICYCLE_LANES, place), "designated");
        if ((marked || designated) && !any_says(way, buses, KERB_COUNT_OF(buses), place, "designated") &&
            (!counted || any_says(way, motors, KERB_COUNT_OF(motors), place, "no")))
            way->cycle_entries |= 1U << place;
    }
}
