#include "assign/matrix/connectors.h"

#include <stdlib.h>

enum {
    AREA_SAMPLES = 16, /* along each side of a polygon's box */
    MOST_GATEWAYS = 12 /* of a zone outside the map */
};

/* m */
static const double clearance = 15;    /* along a road from a polygon's edge, where that leaves a choice */
static const double as_near = 30;      /* roads within this of the nearest */
static const double near_enough = 100; /* from a point to a road, for it to have that as its own */
static const double farthest_inner = 1000; /* from a zone within the map to a road that it borrows */
static const double farthest_outer = 500000;

/* A gateway's weight falls by a factor of e as it lies further than the nearest by these m, and this share of
 * the distance. */
static const double choice_metres = 25;
static const double choice_share = 0.1;

/* The weight of a place where nobody would stop, which is far below that of a gateway. */
static const double last_resort = 1e-6;

bool kerb_zoning_create(struct kerb_zoning *zoning, const struct kerb_matrix_zones *zones,
                        const struct kerb_world *world, const struct kerb_router *router, enum kerb_kind kind)
{
    *zoning = (struct kerb_zoning){.zones = zones};
    return KERB_ALLOCATE(zoning->joined, zones->ids.count) &&
           kerb_frontage_find(&zoning->frontage, world, router, kind) &&
           kerb_border_find(&zoning->border, &world->network, kind);
}

void kerb_zoning_free(struct kerb_zoning *zoning)
{
    for (uint32_t i = 0; zoning->joined && i < zoning->zones->ids.count; i++) {
        free(zoning->joined[i].ends[KERB_INWARDS].items);
        free(zoning->joined[i].ends[KERB_OUTWARDS].items);
    }
    free(zoning->joined);
    free(zoning->found.items);
    kerb_frontage_free(&zoning->frontage);
    kerb_border_free(&zoning->border);
}

static double weight_of(const struct kerb_connectors *connectors)
{
    return connectors->count > 0 ? connectors->items[connectors->count - 1].upto : 0;
}

static bool connect(struct kerb_connectors *connectors, struct kerb_vec at, struct kerb_spot spot,
                    double weight, bool is_gateway)
{
    struct kerb_connector connector = {at, spot, weight_of(connectors) + weight, is_gateway};
    return !(weight > 0) || KERB_PUSH(*connectors, connector);
}

const struct kerb_connector *kerb_connector_draw(const struct kerb_connectors *connectors,
                                                 struct kerb_random *random)
{
    double drawn = kerb_random_unit(random) * weight_of(connectors);
    const struct kerb_connector *connector = connectors->items;
    for (uint32_t count = connectors->count; count > 1; count -= count / 2)
        connector += connector[count / 2 - 1].upto <= drawn ? count / 2 : 0;
    return connector;
}

static const struct kerb_zone *area_of(const struct kerb_zoning *zoning, const struct kerb_zone_part *part)
{
    return &zoning->zones->areas.zones.items[part->area];
}

/* The m by which a point lies inside a part; negative outside it, where it is not exact. */
static double depth_in(const struct kerb_zoning *zoning, const struct kerb_zone_part *part,
                       struct kerb_vec point)
{
    const struct kerb_scene *areas = &zoning->zones->areas;
    if (part->area == KERB_NONE)
        return part->radius - kerb_distance(part->at, point);
    return kerb_zone_contains(areas, area_of(zoning, part), point)
               ? kerb_distance(kerb_zone_nearest_edge(areas, area_of(zoning, part), point), point)
               : -1;
}

/* Which of a part's doorsteps to take. */
enum need {
    WELL_INSIDE, /* and where people would stop */
    INSIDE,      /* likewise */
    ANY_ROAD,
    NEED_COUNT
};

static bool stays_in(const struct kerb_zoning *zoning, const struct kerb_zone_part *part,
                     const struct kerb_doorstep *step)
{
    const struct kerb_scene *areas = &zoning->zones->areas;
    return part->area == KERB_NONE ||
           (kerb_zone_contains(areas, area_of(zoning, part), kerb_along(step->at, step->ahead, clearance)) &&
            kerb_zone_contains(areas, area_of(zoning, part), kerb_along(step->at, step->ahead, -clearance)));
}

static bool add_doorsteps(struct kerb_zoning *zoning, struct kerb_joined_zone *zone,
                          const struct kerb_zone_part *part, enum need need)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    if (part->area == KERB_NONE)
        kerb_box_include(&box, part->at, part->radius);
    else
        box = kerb_zone_box(&zoning->zones->areas, area_of(zoning, part));
    if (!kerb_grid_find(&zoning->frontage.grid, &box, &zoning->found))
        return false;
    for (uint32_t i = 0; i < zoning->found.count; i++) {
        const struct kerb_doorstep *step = &zoning->frontage.doorsteps.items[zoning->found.items[i]];
        double depth = depth_in(zoning, part, step->at);
        if (depth < 0 || (need == WELL_INSIDE && !stays_in(zoning, part, step)))
            continue;
        bool has_both_sides = depth > 3 * kerb_distance(step->at, step->middle);
        /* Round a point, trips thin out towards the rim. */
        double weight = (need == ANY_ROAD ? last_resort : step->weight) *
                        (part->area == KERB_NONE ? depth / part->radius : 1);
        for (uint32_t way = 0; way < 2; way++)
            if (!connect(&zone->ends[way], has_both_sides ? step->middle : step->at, step->spot, weight,
                         false))
                return false;
    }
    return true;
}

/* The share of a polygon that lies beyond the map. */
static double share_outside(const struct kerb_zoning *zoning, const struct kerb_zone_part *part)
{
    const struct kerb_scene *areas = &zoning->zones->areas;
    struct kerb_box box = kerb_zone_box(areas, area_of(zoning, part));
    double inside = 0;
    double outside = 0;
    for (uint32_t i = 0; i < AREA_SAMPLES * AREA_SAMPLES; i++) {
        uint32_t row = i / AREA_SAMPLES;
        struct kerb_vec point = {box.west + (box.east - box.west) * (i % AREA_SAMPLES + 0.5) / AREA_SAMPLES,
                                 box.south + (box.north - box.south) * (row + 0.5) / AREA_SAMPLES};
        if (kerb_zone_contains(areas, area_of(zoning, part), point))
            ++*(kerb_border_beyond(&zoning->border, point) > near_enough ? &outside : &inside);
    }
    return outside / (outside + inside + 1);
}

/* Lets the trips of the part of a polygon that the map lacks use the gateways within it. `own` is the weight
 * of its doorsteps. */
static bool add_own_gateways(const struct kerb_zoning *zoning, struct kerb_joined_zone *zone,
                             const struct kerb_zone_part *part, double own)
{
    const double least_weight = 0.005; /* of gateways that are more than dead ends */
    double share = share_outside(zoning, part);
    for (uint32_t way = 0; way < 2 && (share > 0 || own == 0); way++) {
        const struct kerb_gateways *gateways = &zoning->border.gateways[way];
        struct kerb_connectors *ends = &zone->ends[way];
        double before = weight_of(ends);
        uint32_t first = ends->count;
        for (const struct kerb_gateway *gateway = gateways->items; gateway < KERB_END_OF(*gateways);
             gateway++)
            if (gateway->weight >= least_weight && depth_in(zoning, part, gateway->at) >= 0 &&
                !connect(ends, gateway->at, gateway->spot, gateway->weight, true))
                return false;
        double factor =
            own > 0 && first < ends->count ? own * share / (1 - share) / (weight_of(ends) - before) : 1;
        for (uint32_t i = first; i < ends->count; i++)
            ends->items[i].upto = before + (ends->items[i].upto - before) * factor;
    }
    return true;
}

static bool is_joined(const struct kerb_joined_zone *zone)
{
    return zone->ends[KERB_INWARDS].count > 0 && zone->ends[KERB_OUTWARDS].count > 0;
}

/* A place of the zone that is nearest to the roads, or nearly so. */
struct approach {
    struct kerb_vec from, to; /* in the zone, and on the road */
    double distance;          /* m */
    bool is_point;
};

static struct kerb_vec nearest_doorstep(struct kerb_zoning *zoning, struct kerb_vec point)
{
    struct kerb_box box = KERB_EMPTY_BOX;
    kerb_box_include(&box, point, near_enough);
    bool is_near = kerb_grid_find(&zoning->frontage.grid, &box, &zoning->found) && zoning->found.count > 0;
    struct kerb_vec nearest = point;
    double least = INFINITY;
    for (uint32_t i = 0; i < (is_near ? zoning->found.count : zoning->frontage.doorsteps.count); i++) {
        struct kerb_vec at = zoning->frontage.doorsteps.items[is_near ? zoning->found.items[i] : i].at;
        double square = kerb_dot(kerb_minus(at, point), kerb_minus(at, point));
        nearest = square < least ? at : nearest;
        least = kerb_min(least, square);
    }
    return nearest;
}

static struct approach approach_of(struct kerb_zoning *zoning, const struct kerb_zone_part *part)
{
    struct approach approach = {part->at, nearest_doorstep(zoning, part->at), 0, part->area == KERB_NONE};
    if (!approach.is_point) {
        approach.from = kerb_zone_nearest(&zoning->zones->areas, area_of(zoning, part), approach.to);
        approach.to = nearest_doorstep(zoning, approach.from);
    }
    approach.distance = kerb_distance(approach.from, approach.to);
    return approach;
}

static double distance_to_gateway(const struct kerb_gateways *gateways, struct kerb_vec point,
                                  double least_weight)
{
    double least = INFINITY;
    for (uint32_t i = 0; i < gateways->count; i++)
        if (gateways->items[i].weight >= least_weight)
            least = kerb_min(least, kerb_distance(gateways->items[i].at, point));
    return least;
}

struct ranked_gateway {
    double rank; /* the negative logarithm of its weight */
    const struct kerb_gateway *gateway;
};

/* The likeliest first. */
static bool add_gateways(struct kerb_connectors *ends, const struct kerb_gateways *gateways,
                         const bool *joined, struct kerb_vec point)
{
    const double cut_off = 1e-4; /* the factor for one that is not joined to the network's core */
    struct ranked_gateway best[MOST_GATEWAYS + 1];
    uint32_t count = 0;
    double scale = choice_metres + choice_share * distance_to_gateway(gateways, point, 0);
    for (uint32_t i = 0; i < gateways->count; i++) {
        const struct kerb_gateway *gateway = &gateways->items[i];
        double rank = kerb_distance(gateway->at, point) / scale -
                      log(gateway->weight * (joined[gateway->spot.link] ? 1 : cut_off));
        uint32_t place = count;
        for (; place > 0 && best[place - 1].rank > rank; place--)
            best[place] = best[place - 1];
        best[place] = (struct ranked_gateway){rank, gateway};
        count += count < MOST_GATEWAYS;
    }
    for (uint32_t i = 0; i < count; i++)
        if (!connect(ends, best[i].gateway->at, best[i].gateway->spot, exp(best->rank - best[i].rank), true))
            return false;
    return true;
}

static bool add_both_gateways(const struct kerb_zoning *zoning, struct kerb_joined_zone *zone,
                              struct kerb_vec point)
{
    for (uint32_t way = 0; way < 2; way++)
        if (zone->ends[way].count == 0 && !add_gateways(&zone->ends[way], &zoning->border.gateways[way],
                                                        zoning->frontage.joined[way], point))
            return false;
    return true;
}

/* Whether a point marks a road that the map cuts, as those of a cordon do. */
static bool is_at_gateway(const struct kerb_zoning *zoning, const struct approach *approach)
{
    const double main_road = 0.02;
    for (uint32_t way = 0; approach->is_point && approach->distance <= near_enough && way < 2; way++)
        if (distance_to_gateway(&zoning->border.gateways[way], approach->from, main_road) <=
            approach->distance + as_near)
            return true;
    return false;
}

struct parts {
    const uint32_t *first, *end;
};

static bool add_own_roads(struct kerb_zoning *zoning, struct kerb_joined_zone *zone, struct parts parts)
{
    for (enum need need = 0; need < NEED_COUNT && !is_joined(zone); need++) {
        for (const uint32_t *number = parts.first; number < parts.end; number++) {
            const struct kerb_zone_part *part = &zoning->zones->parts.items[*number];
            double before = weight_of(&zone->ends[KERB_INWARDS]);
            if (!add_doorsteps(zoning, zone, part, need))
                return false;
            double own = need == ANY_ROAD ? 0 : weight_of(&zone->ends[KERB_INWARDS]) - before;
            if (part->area != KERB_NONE && (own > 0 || need == ANY_ROAD) &&
                !add_own_gateways(zoning, zone, part, own))
                return false;
        }
    }
    return true;
}

/* For a zone that has no roads. `part` is the nearest to them. */
static bool add_other_roads(struct kerb_zoning *zoning, struct kerb_joined_zone *zone,
                            const struct approach *approach, const struct kerb_zone_part *part)
{
    bool is_own = approach->is_point && approach->distance <= near_enough;
    bool is_outside = kerb_border_beyond(&zoning->border, part->at) > 0 ||
                      (!approach->is_point && share_outside(zoning, part) > 0.5);
    zone->match = KERB_ZONE_OUTSIDE;
    if (!is_own && is_outside && approach->distance <= farthest_outer &&
        !add_both_gateways(zoning, zone, part->at))
        return false;
    if (is_joined(zone))
        return true;
    zone->match = is_own ? KERB_ZONE_OWN_ROADS : KERB_ZONE_NEAR_ROADS;
    const struct kerb_zone_part around = {KERB_NONE, approach->from, approach->distance + as_near};
    for (enum need need = INSIDE;
         need < NEED_COUNT && !is_joined(zone) && approach->distance <= farthest_inner; need++)
        if (!add_doorsteps(zoning, zone, &around, need))
            return false;
    zone->match = is_joined(zone) ? zone->match : KERB_ZONE_UNMATCHED;
    return true;
}

static bool find_connectors(struct kerb_zoning *zoning, uint32_t zone)
{
    const struct kerb_matrix_zones *zones = zoning->zones;
    struct kerb_joined_zone *joined = &zoning->joined[zone];
    *joined = (struct kerb_joined_zone){.distance = INFINITY, .match = KERB_ZONE_UNMATCHED};
    if (zoning->frontage.doorsteps.count == 0)
        return true;
    struct parts parts = {zones->by_zone.members + zones->by_zone.first[zone],
                          zones->by_zone.members + zones->by_zone.first[zone + 1]};
    struct approach nearest = {.distance = INFINITY};
    const struct kerb_zone_part *part = &zones->parts.items[*parts.first];
    for (const uint32_t *number = parts.first; number < parts.end && nearest.distance > 0; number++) {
        struct approach approach = approach_of(zoning, &zones->parts.items[*number]);
        if (approach.distance < nearest.distance) {
            nearest = approach;
            part = &zones->parts.items[*number];
        }
    }
    joined->distance = nearest.distance;
    joined->match = KERB_ZONE_AT_BORDER;
    if (parts.end == parts.first + 1 && is_at_gateway(zoning, &nearest) &&
        !add_both_gateways(zoning, joined, nearest.from))
        return false;
    if (is_joined(joined))
        return true;
    joined->match = KERB_ZONE_OWN_ROADS;
    if (!add_own_roads(zoning, joined, parts))
        return false;
    joined->distance = is_joined(joined) && !nearest.is_point ? 0 : nearest.distance;
    return is_joined(joined) || add_other_roads(zoning, joined, &nearest, part);
}

static struct kerb_connector standby_for(const struct kerb_frontage *frontage,
                                         const struct kerb_connectors *ends, enum kerb_way_through way)
{
    struct kerb_connector standby = {0};
    bool is_needed = ends->count > 0;
    for (uint32_t i = 0; i < ends->count; i++)
        is_needed &= !frontage->joined[way][ends->items[i].spot.link];
    double least = farthest_inner;
    for (uint32_t i = 0; is_needed && i < frontage->doorsteps.count; i++) {
        const struct kerb_doorstep *step = &frontage->doorsteps.items[i];
        double distance = kerb_distance(step->at, ends->items[ends->count / 2].at);
        if (distance < least && step->weight > 0 && frontage->joined[way][step->spot.link]) {
            least = distance;
            standby = (struct kerb_connector){step->middle, step->spot, 1, false};
        }
    }
    return standby;
}

bool kerb_zoning_join(struct kerb_zoning *zoning, uint32_t zone)
{
    struct kerb_joined_zone *joined = &zoning->joined[zone];
    if (joined->match != KERB_ZONE_UNUSED)
        return true;
    if (!find_connectors(zoning, zone))
        return false;
    for (enum kerb_way_through way = KERB_INWARDS; way <= KERB_OUTWARDS; way++)
        joined->standbys[way] = standby_for(&zoning->frontage, &joined->ends[way], way);
    return true;
}
