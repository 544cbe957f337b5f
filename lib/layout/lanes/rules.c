/* Carries the map's solid lines and its limits by kind over to the stretches of lane that they hold on. */
#include "layout/layout.h"

static bool has_rules(const struct kerb_direction *direction)
{
    bool any = direction->solid_left | direction->solid_right;
    for (int kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        any |= direction->kind_limits[kind] > 0;
    return any;
}

/* One that carries on an earlier rule of the lane lengthens that. */
static bool add_rule(struct kerb_network *network, struct kerb_lane_rule rule)
{
    for (uint32_t i = network->lane_rules.count; i-- > 0;) {
        struct kerb_lane_rule *earlier = &network->lane_rules.items[i];
        if (earlier->lane != rule.lane || network->lane_rules.count - i > 2 * KERB_VEHICLE_KIND_COUNT)
            break;
        if (earlier->stretch.to == rule.stretch.from && earlier->kinds == rule.kinds &&
            earlier->solid == rule.solid && earlier->speed_limit == rule.speed_limit) {
            earlier->stretch.to = rule.stretch.to;
            return true;
        }
    }
    return KERB_PUSH(network->lane_rules, rule);
}

static bool add_arc_rules(const struct layout *layout, uint32_t lane, uint32_t arc,
                          struct kerb_stretch stretch)
{
    struct kerb_network *network = layout->network;
    const struct kerb_direction *direction = kerb_arc_direction(layout->graph, arc);
    const struct kerb_lane *own = &network->lanes.items[lane];
    const unsigned sides[] = {direction->solid_left, direction->solid_right};
    struct kerb_lane_rule lines = {lane, stretch, .kinds = own->access};
    for (enum kerb_flank flank = KERB_NEARSIDE; flank <= KERB_OFFSIDE; flank++)
        if (kerb_arc_lanes_from_kerb(layout->graph, arc,
                                     sides[(flank == KERB_OFFSIDE) != (layout->offside > 0)]) &
            kerb_lane_bit(network, lane))
            lines.solid |= (uint8_t)(1U << flank);
    bool ok = !lines.solid || network->links.items[own->link].flags & KERB_LINK_CYCLE_LANE ||
              add_rule(network, lines);
    for (enum kerb_kind kind = 0; ok && kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (direction->kind_limits[kind] > 0 && own->access & KERB_KIND_BIT(kind))
            ok = add_rule(network, (struct kerb_lane_rule){lane, stretch, direction->kind_limits[kind],
                                                           .kinds = (uint8_t)KERB_KIND_BIT(kind)});
    return ok;
}

static bool add_lane_rules(const struct layout *layout, uint32_t index)
{
    const struct kerb_lane *lane = &layout->network->lanes.items[index];
    uint32_t course = layout->link_courses.items[lane->link];
    const struct street *street = street_of(layout, course);
    double step = street->length / (street->knot_count - 1);
    double scale = lane->shape.length / (street->length - street->setbacks[0] - street->setbacks[1]);
    float from = 0;
    for (uint32_t i = 1; i <= street->knot_count; i++) {
        uint32_t arc = course_arc(layout, course, course_knot(layout, course, i - 1));
        if (i < street->knot_count && course_arc(layout, course, course_knot(layout, course, i)) == arc)
            continue;
        float to =
            (float)kerb_clamp((i * step - street->setbacks[course % 2]) * scale, 0, lane->shape.length);
        if (to > from && !add_arc_rules(layout, index, arc, (struct kerb_stretch){from, to}))
            return false;
        from = to;
    }
    return true;
}

bool kerb_layout_lane_rules(struct layout *layout)
{
    const struct kerb_network *network = layout->network;
    for (const struct kerb_link *link = network->links.items; link != KERB_END_OF(network->links); link++) {
        bool any = false;
        for (uint32_t i = 0; i < link->arc_count; i++)
            any |=
                has_rules(kerb_arc_direction(layout->graph, network->link_arcs.items[link->first_arc + i]));
        for (uint32_t i = 0; any && i < link->lane_count; i++)
            if (!add_lane_rules(layout, link->first_lane + i))
                return false;
    }
    return true;
}
