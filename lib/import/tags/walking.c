/* What tags say to people on foot: which ways are theirs, how wide and steep those are, where pavements are,
 * and how a road is crossed. */
#include "import/tags/rules.h"

#include <string.h>

static const double narrowest = 0.3; /* m */

bool kerb_is_footway(const struct kerb_tags *tags)
{
    if (!kerb_tag_exists(tags, KERB_KEY_HIGHWAY) || kerb_is_cycleway(tags))
        return false;
    bool usual = kerb_tag_among(tags, KERB_KEY_HIGHWAY, "footway path steps pedestrian track bridleway");
    if (!usual && !kerb_tag_among(tags, KERB_KEY_HIGHWAY, "cycleway"))
        return false;
    struct kerb_direction rights;
    kerb_read_access(tags, KERB_FORWARD, usual ? KERB_KIND_BIT(KERB_PEDESTRIAN) : 0, &rights);
    return rights.access & KERB_KIND_BIT(KERB_PEDESTRIAN);
}

/* m; 0 if it is not given. */
static float read_width(const struct kerb_tagged *way, enum kerb_key key)
{
    double width = kerb_tag_metres(way->tags, key);
    if (width >= narrowest && width <= KERB_WIDEST_WALKWAY)
        return (float)width;
    if (kerb_tag_exists(way->tags, key))
        kerb_doubt(way, key, "a width for walking that is not from 0.3 to 40 m is ignored");
    return 0;
}

static float usual_width(const struct kerb_tags *tags)
{
    static const struct {
        const char *kinds;
        float width; /* m */
    } widths[] = {{"pedestrian", 6}, {"track", 3}, {"path", 1.5F}};
    /* People follow the outline of an area as they would a footway. */
    for (uint32_t i = 0; i < KERB_COUNT_OF(widths) && !kerb_tag_among(tags, KERB_KEY_AREA, "yes"); i++)
        if (kerb_tag_among(tags, KERB_KEY_HIGHWAY, widths[i].kinds))
            return widths[i].width;
    return KERB_USUAL_FOOTWAY;
}

static void read_incline(const struct kerb_tagged *way, struct kerb_footway *footway)
{
    const double right_angle = 90; /* degrees */
    const char *text = kerb_tag(way->tags, KERB_KEY_INCLINE);
    bool falls = *text == '-';
    text += falls || *text == '+';
    double grade = INFINITY;
    if (kerb_value_number(&text, &grade))
        grade = strcmp(text, "\xc2\xb0") == 0 ? tan(KERB_DEGREES(kerb_min(grade, right_angle))) : grade / 100;
    if (grade <= 1) {
        footway->grade = (float)grade;
        footway->flags |= falls ? KERB_FOOTWAY_FALLS : KERB_FOOTWAY_RISES;
    } else if (kerb_tag_among(way->tags, KERB_KEY_INCLINE, "up")) {
        footway->flags |= KERB_FOOTWAY_RISES;
    } else if (kerb_tag_among(way->tags, KERB_KEY_INCLINE, "down")) {
        footway->flags |= KERB_FOOTWAY_FALLS;
    } else if (kerb_tag_exists(way->tags, KERB_KEY_INCLINE) &&
               !kerb_tag_among(way->tags, KERB_KEY_INCLINE, "yes no up/down")) {
        kerb_doubt(way, KERB_KEY_INCLINE,
                   "an incline that is not up, down or a slope of up to 100 % is ignored");
    }
}

static void read_steps(const struct kerb_tagged *way, struct kerb_footway *footway)
{
    const char *text = kerb_tag(way->tags, KERB_KEY_STEP_COUNT);
    double count;
    footway->flags |= KERB_FOOTWAY_STEPS;
    if (kerb_value_number(&text, &count) && count <= UINT16_MAX)
        footway->step_count = (uint16_t)count;
    else if (kerb_tag_exists(way->tags, KERB_KEY_STEP_COUNT))
        kerb_doubt(way, KERB_KEY_STEP_COUNT, "a count of steps that is no number is ignored");
}

struct kerb_footway kerb_read_footway(const struct kerb_tagged *way)
{
    const struct kerb_tags *tags = way->tags;
    struct kerb_edge edge = {0};
    kerb_read_level(way, &edge);
    struct kerb_footway footway = {
        .level = edge.level,
        .width =
            read_width(way, kerb_tag_exists(tags, KERB_KEY_WIDTH) ? KERB_KEY_WIDTH : KERB_KEY_EST_WIDTH)};
    if (footway.width == 0)
        footway.width = usual_width(tags);
    if (edge.flags & KERB_EDGE_TUNNEL || kerb_tag_among(tags, KERB_KEY_COVERED, "yes arcade colonnade") ||
        kerb_tag_among(tags, KERB_KEY_INDOOR, "yes"))
        footway.flags |= KERB_FOOTWAY_PASSAGE;
    if (kerb_tag_among(tags, KERB_KEY_HIGHWAY, "steps"))
        read_steps(way, &footway);
    read_incline(way, &footway);
    return footway;
}

static float read_side_width(const struct kerb_tagged *road, enum kerb_key key)
{
    if (!kerb_tag_exists(road->tags, key))
        key = kerb_tag_exists(road->tags, KERB_KEY_SIDEWALK_BOTH_WIDTH) ? KERB_KEY_SIDEWALK_BOTH_WIDTH
                                                                        : KERB_KEY_SIDEWALK_WIDTH;
    return read_width(road, key);
}

static uint8_t read_side(const struct kerb_tags *tags, enum kerb_key key, const char *side, const char *other)
{
    if (!kerb_tag_exists(tags, key))
        key = kerb_tag_exists(tags, KERB_KEY_SIDEWALK_BOTH) ? KERB_KEY_SIDEWALK_BOTH : KERB_KEY_SIDEWALK;
    if (!kerb_tag_exists(tags, key))
        return KERB_PAVEMENT_UNSAID;
    if (kerb_tag_among(tags, key, "separate"))
        return KERB_PAVEMENT_SEPARATE;
    if (kerb_tag_among(tags, key, "yes both lane") || kerb_tag_among(tags, key, side))
        return KERB_PAVEMENT_PRESENT;
    return kerb_tag_among(tags, key, "no none") || kerb_tag_among(tags, key, other) ? KERB_PAVEMENT_ABSENT
                                                                                    : KERB_PAVEMENT_UNSAID;
}

struct kerb_pavement_tag kerb_read_pavements(const struct kerb_tagged *road)
{
    struct kerb_pavement_tag tag = {road->id, read_side(road->tags, KERB_KEY_SIDEWALK_LEFT, "left", "right"),
                                    read_side(road->tags, KERB_KEY_SIDEWALK_RIGHT, "right", "left"),
                                    read_side_width(road, KERB_KEY_SIDEWALK_LEFT_WIDTH),
                                    read_side_width(road, KERB_KEY_SIDEWALK_RIGHT_WIDTH)};
    if (tag.left == KERB_PAVEMENT_UNSAID && tag.left_width > 0)
        tag.left = KERB_PAVEMENT_PRESENT;
    if (tag.right == KERB_PAVEMENT_UNSAID && tag.right_width > 0)
        tag.right = KERB_PAVEMENT_PRESENT;
    return tag;
}

bool kerb_read_crossing(const struct kerb_tags *tags, enum kerb_crossing_type *type)
{
    bool marked = kerb_tag_exists(tags, KERB_KEY_CROSSING_MARKINGS)
                      ? !kerb_tag_among(tags, KERB_KEY_CROSSING_MARKINGS, "no surface")
                      : kerb_tag_among(tags, KERB_KEY_CROSSING, "zebra marked uncontrolled") ||
                            kerb_tag_among(tags, KERB_KEY_CROSSING_REF, "zebra tiger");
    *type = marked ? KERB_CROSSING_ZEBRA : KERB_CROSSING_UNMARKED;
    if (kerb_read_marks(tags) & KERB_MARK_CROSSING)
        *type = KERB_CROSSING_SIGNAL;
    return *type == KERB_CROSSING_SIGNAL || (kerb_tag_among(tags, KERB_KEY_HIGHWAY, "crossing") &&
                                             !kerb_tag_among(tags, KERB_KEY_CROSSING, "no impassable"));
}
