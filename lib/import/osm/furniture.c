/* Which objects of a map are street furniture, and how much ground each takes. formats/scenes.md lists them.
 */
#include "import/osm/extract.h"

#include "import/tags/rules.h"

struct rule {
    enum kerb_key key;
    const char *values;
    enum kerb_furniture_form form;
    float width; /* m, where the map gives none */
};

static const char gates[] = "gate wicket_gate kissing_gate swing_gate sliding_gate stile turnstile entrance";

static const struct rule node_rules[] = {
    {KERB_KEY_NATURAL, "tree", KERB_FURNITURE_POST, 0.5F},
    {KERB_KEY_BARRIER, "bollard", KERB_FURNITURE_POST, 0.2F},
    {KERB_KEY_BARRIER, "block", KERB_FURNITURE_POST, 1},
    {KERB_KEY_BARRIER, "planter", KERB_FURNITURE_POST, 1.2F},
    {KERB_KEY_BARRIER, gates, KERB_FURNITURE_GATEWAY, 2},
    {KERB_KEY_HIGHWAY, "street_lamp", KERB_FURNITURE_POST, 0.2F},
    {KERB_KEY_AMENITY, "waste_basket post_box drinking_water", KERB_FURNITURE_POST, 0.5F},
    {KERB_KEY_AMENITY, "bench telephone vending_machine bicycle_parking", KERB_FURNITURE_POST, 1},
    {KERB_KEY_AMENITY, "fountain", KERB_FURNITURE_POST, 2.5F},
    {KERB_KEY_MAN_MADE, "flagpole utility_pole", KERB_FURNITURE_POST, 0.2F},
    {KERB_KEY_MAN_MADE, "street_cabinet", KERB_FURNITURE_POST, 1},
    {KERB_KEY_MAN_MADE, "planter", KERB_FURNITURE_POST, 1.2F},
    {KERB_KEY_HISTORIC, "memorial", KERB_FURNITURE_POST, 1},
    {KERB_KEY_HISTORIC, "monument", KERB_FURNITURE_POST, 2.5F},
    {KERB_KEY_BUILDING, "kiosk", KERB_FURNITURE_POST, 2.5F},
};

/* The first that fits counts, and a bed fits only a closed way. */
static const struct rule way_rules[] = {
    {KERB_KEY_AMENITY, "fountain", KERB_FURNITURE_BED, 0},
    {KERB_KEY_LANDUSE, "flowerbed", KERB_FURNITURE_BED, 0},
    {KERB_KEY_MAN_MADE, "planter", KERB_FURNITURE_BED, 0},
    {KERB_KEY_BARRIER, "planter", KERB_FURNITURE_BED, 0},
    {KERB_KEY_BARRIER, "fence railing guard_rail handrail chain", KERB_FURNITURE_BARRIER, 0.1F},
    {KERB_KEY_BARRIER, gates, KERB_FURNITURE_BARRIER, 0.1F},
    {KERB_KEY_BARRIER, "wall retaining_wall", KERB_FURNITURE_BARRIER, 0.3F},
    {KERB_KEY_BARRIER, "jersey_barrier", KERB_FURNITURE_BARRIER, 0.6F},
    {KERB_KEY_BARRIER, "hedge city_wall planter", KERB_FURNITURE_BARRIER, 1},
    {KERB_KEY_BARRIER, "bollard", KERB_FURNITURE_ROW, 0.2F},
    {KERB_KEY_AMENITY, "bench", KERB_FURNITURE_BARRIER, 0.6F},
};

static bool is_zero_or_unsaid(const struct kerb_tags *tags, enum kerb_key key)
{
    return !kerb_tag_exists(tags, key) || kerb_tag_among(tags, key, "0 no");
}

static bool stands_in_the_street(const struct kerb_tags *tags)
{
    return is_zero_or_unsaid(tags, KERB_KEY_LAYER) && is_zero_or_unsaid(tags, KERB_KEY_LEVEL) &&
           is_zero_or_unsaid(tags, KERB_KEY_INDOOR) &&
           !kerb_tag_among(tags, KERB_KEY_LOCATION, "underground indoor roof rooftop overhead") &&
           !kerb_tag_among(tags, KERB_KEY_MEMORIAL, "plaque blue_plaque stolperstein");
}

static const struct rule *find_rule(const struct kerb_tags *tags, enum kerb_osm_type type, bool closed)
{
    const struct rule *rules = type == KERB_OSM_NODE ? node_rules : way_rules;
    uint32_t count = type == KERB_OSM_NODE ? KERB_COUNT_OF(node_rules) : KERB_COUNT_OF(way_rules);
    for (const struct rule *rule = rules; rule < rules + count; rule++)
        if (kerb_tag_exists(tags, rule->key) && (closed || rule->form != KERB_FURNITURE_BED) &&
            kerb_tag_among(tags, rule->key, rule->values))
            return rule;
    return NULL;
}

struct kerb_osm_look kerb_osm_read_furniture(const struct kerb_tags *tags, enum kerb_osm_type type,
                                             bool closed)
{
    const struct kerb_osm_look nothing = {.height = NAN};
    const struct rule *rule = find_rule(tags, type, closed);
    if (!rule || !stands_in_the_street(tags))
        return nothing;
    /* A gate that is a line matters if it is shut, and one that is a point of a fence if it is not. */
    if (rule->values == gates) {
        bool shut = kerb_read_barrier(tags) & KERB_KIND_BIT(KERB_PEDESTRIAN);
        return shut == (type == KERB_OSM_WAY)
                   ? (struct kerb_osm_look){rule->width,
                                            .cover = (uint8_t)(KERB_COVER_FURNITURE + rule->form)}
                   : nothing;
    }
    bool solid = closed && kerb_tag_among(tags, KERB_KEY_BARRIER, "hedge") &&
                 kerb_tag_among(tags, KERB_KEY_AREA, "yes");
    const char *text = kerb_tag(tags, KERB_KEY_WIDTH);
    double width = 0;
    bool given = kerb_value_number(&text, &width) && (*text == '\0' || *text == 'm') && width > 0 &&
                 width <= KERB_WIDEST_FURNITURE;
    return (struct kerb_osm_look){
        given ? (float)width : rule->width,
        .cover = (uint8_t)(KERB_COVER_FURNITURE + (solid ? KERB_FURNITURE_BED : rule->form))};
}
