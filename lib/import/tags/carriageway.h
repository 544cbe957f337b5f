/* One direction of a road while its tags are read, and the lists in which they speak of each lane.
 *
 * Lanes are counted from the driver's left. A list has a value for each, between bars, and may have one for a
 * cycle lane too, which the counts of lanes leave out. */
#ifndef KERB_IMPORT_TAGS_CARRIAGEWAY_H
#define KERB_IMPORT_TAGS_CARRIAGEWAY_H

#include "import/tags/rules.h"

struct kerb_carriageway {
    const struct kerb_tagged *road;
    uint32_t direction;
    struct kerb_direction *result;
    const struct kerb_direction *oncoming;
    uint8_t usual;          /* the kinds that such a road is for */
    uint8_t kinds;          /* those that no one-way keeps from going this way */
    bool one_way;           /* cars may go only this way, so a list with no direction is for it */
    bool contraflow;        /* they may go only the other */
    uint32_t cycle_entries; /* a bit for each place in its lists that is a cycle lane's */
};

/* Part of a value. */
struct kerb_words_at {
    const char *text;
    size_t length;
};

static inline bool kerb_words_among(struct kerb_words_at part, const char *words)
{
    return part.length > 0 && kerb_value_among(part.text, part.length, words);
}

static inline bool kerb_way_has(const struct kerb_carriageway *way, enum kerb_key key, const char *words)
{
    return kerb_tag_among(way->road->tags, key, words);
}

/* The form of a key with directions that speaks of this one, whether or not the road has it. */
enum kerb_key kerb_own_key(const struct kerb_carriageway *way, enum kerb_key key);

/* The values in that form; 0 if it is absent. */
uint32_t kerb_list_length(const struct kerb_carriageway *way, enum kerb_key key);

/* What it has at a place, counted from 0. */
struct kerb_words_at kerb_list_entry(const struct kerb_carriageway *way, enum kerb_key key, uint32_t place);

/* Once lanes are counted: whether there is a list that suits them. One that does not is counted as `doubt`.
 */
bool kerb_list_fits(const struct kerb_carriageway *way, enum kerb_key key, const char *doubt);

/* What such a list says of a lane; nothing if there is none. */
struct kerb_words_at kerb_lane_entry(const struct kerb_carriageway *way, enum kerb_key key, uint32_t lane);

/* The stages of reading a road, in order. Each that takes an edge has `ways` for both its directions, and on
 * entry those have one lane if they carry traffic. */
void kerb_find_cycle_entries(struct kerb_carriageway *way);
void kerb_count_lanes(const struct kerb_carriageway ways[2], struct kerb_edge *edge);
void kerb_read_lane_access(const struct kerb_carriageway *way); /* once `access` is set */
void kerb_read_markings(const struct kerb_carriageway *way);
void kerb_drop_unused_lanes(struct kerb_direction *direction);
void kerb_read_cycle_lane(const struct kerb_carriageway *way);
void kerb_read_lane_width(const struct kerb_tags *tags, struct kerb_edge *edge);

/* Whether the tags of a one-way street's sides give a kind a lane, or leave, to go against it. */
bool kerb_sides_allow_contraflow(const struct kerb_tags *tags, enum kerb_kind kind, uint32_t direction);

/* The bus lanes that are mapped by a side or by a count, and not by a list. */
struct kerb_bus_lanes {
    uint32_t count;
    bool on_the_left;
    bool counted; /* they are certainly among the road's `lanes` */
};
struct kerb_bus_lanes kerb_read_bus_lanes(const struct kerb_carriageway *way);

#endif
