/* Decides which lanes of its entry each move is made from: by the painted arrows, or else by custom, and
 * so that every kind has a lane for it. */
#include "layout/layout.h"

#include <string.h>

static const double widest_main_angle = KERB_DEGREES(50);

struct entry {
    const struct layout *layout;
    const struct kerb_link *link;
    struct move *moves;
    uint32_t move_count;      /* without those aside */
    struct lane_span general; /* the lanes that custom shares out */
    uint32_t main;            /* the move that carries the road on, or KERB_NONE */
};

static uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static uint8_t lane_set(uint32_t first, uint32_t count)
{
    return (uint8_t)(((1U << count) - 1) << first);
}

static const struct kerb_link *exit_link(const struct entry *entry, uint32_t move)
{
    return &entry->layout->network->links.items[entry->moves[move].to];
}

static uint32_t exit_lanes(const struct entry *entry, uint32_t move)
{
    return general_lanes(entry->layout->network, entry->moves[move].to).count;
}

static uint32_t find_main(const struct entry *entry)
{
    const double unlike_road = KERB_DEGREES(25);
    uint32_t main = KERB_NONE;
    double best = INFINITY;
    for (uint32_t i = 0; i < entry->move_count; i++) {
        const struct kerb_link *exit = exit_link(entry, i);
        if (entry->link->flags & exit->flags & KERB_LINK_ROUNDABOUT)
            return i;
        double angle = fabsf(entry->moves[i].angle);
        double score =
            angle +
            unlike_road *
                ((exit->road_class > entry->link->road_class) + !!(exit->flags & KERB_LINK_SLIP_ROAD) +
                 (exit_lanes(entry, i) < entry->general.count)) +
            (entry->link->access & ~entry->moves[i].access & KERB_KIND_BIT(KERB_CAR) ? 3 * unlike_road : 0);
        if ((angle < widest_main_angle || entry->move_count == 1) && score < best) {
            best = score;
            main = i;
        }
    }
    return main;
}

static bool is_nearside(const struct entry *entry, uint32_t move)
{
    return entry->main == KERB_NONE ? entry->moves[move].angle < 0 : move < entry->main;
}

/* Where lanes simply end, those that go on are the ones in line with the road ahead. */
static uint32_t lanes_ending_at_kerb(const struct entry *entry, uint32_t spare)
{
    const struct kerb_network *network = entry->layout->network;
    if (entry->link->road_class <= KERB_TRUNK && entry->link->opposite == KERB_NONE)
        return spare;
    double shift = lateral_shift(entry->layout, entry->link->first_lane + entry->general.first,
                                 exit_link(entry, entry->main)->first_lane +
                                     general_lanes(network, entry->moves[entry->main].to).first);
    return (uint32_t)kerb_clamp(round(shift / network->links.items[entry->moves->from].lane_width - 0.1), 0,
                                spare);
}

/* The main road keeps its lanes and turns take what is spare, or share the outer ones. */
static void follow_custom(const struct entry *entry)
{
    uint32_t lanes = entry->general.count;
    uint32_t wanted[2] = {0, 0}; /* by the widest exit on the offside, and on the nearside */
    for (uint32_t i = 0; i < entry->move_count; i++)
        if (i != entry->main && exit_lanes(entry, i) > wanted[is_nearside(entry, i)])
            wanted[is_nearside(entry, i)] = exit_lanes(entry, i);
    uint32_t spare = lanes - (entry->main == KERB_NONE ? 0 : lesser(lanes, exit_lanes(entry, entry->main)));
    uint32_t near = wanted[0] + wanted[1]
                        ? (2 * spare * wanted[1] + wanted[0] + wanted[1] - 1) / (2 * (wanted[0] + wanted[1]))
                        : lanes_ending_at_kerb(entry, spare);
    for (uint32_t i = 0; i < entry->move_count; i++) {
        uint32_t own = is_nearside(entry, i) ? near : spare - near;
        uint32_t count =
            lesser(entry->link->flags & KERB_LINK_ROUNDABOUT ? lanes : own + !own, exit_lanes(entry, i));
        if (i == entry->main)
            entry->moves[i].lanes = lane_set(entry->general.first + near, lanes - spare);
        else
            entry->moves[i].lanes =
                lane_set(entry->general.first + (is_nearside(entry, i) ? 0 : lanes - count), count);
    }
}

/* A bus lane goes straight on, and makes the turns to its own side. */
static void add_bus_lanes(const struct entry *entry)
{
    unsigned inner = kerb_all_lanes(entry->general.first);
    unsigned outer = kerb_all_lanes(entry->link->lane_count) & ~inner & ~span_lanes(entry->general);
    for (uint32_t i = 0; i < entry->move_count; i++)
        entry->moves[i].lanes |= (uint8_t)(i == entry->main        ? inner | outer
                                           : is_nearside(entry, i) ? inner
                                                                   : outer);
}

static const struct kerb_direction *direction_at(const struct layout *layout, const struct kerb_link *link,
                                                 uint32_t arc)
{
    return kerb_arc_direction(layout->graph, layout->network->link_arcs.items[link->first_arc + arc]);
}

static uint32_t move_for_arrow(const struct entry *entry, int arrow)
{
    static const double leftwards[] = {135, 90, 30, 0, -30, -90, -135};
    if (1 << arrow == KERB_ARROW_THROUGH && entry->main != KERB_NONE)
        return entry->main;
    double angle =
        1 << arrow == KERB_ARROW_REVERSE ? KERB_PI : KERB_DEGREES(leftwards[arrow]) * entry->layout->offside;
    uint32_t nearest = 0;
    double least = INFINITY;
    for (uint32_t i = 0; i < entry->move_count; i++) {
        /* At a fork both ways are nearly straight, and an arrow to one side means the branch. */
        double miss = fabs(entry->moves[i].angle - angle) + (i == entry->main ? KERB_DEGREES(20) : 0);
        if (miss < least) {
            least = miss;
            nearest = i;
        }
    }
    return nearest;
}

/* A move that no arrow points to keeps its customary lanes, so arrows never cut off an exit. */
static void follow_arrows(const struct entry *entry)
{
    static const uint8_t unmarked[KERB_MAX_LANES];
    const uint8_t *arrows = direction_at(entry->layout, entry->link, entry->link->arc_count - 1)->arrows;
    uint32_t lanes = entry->link->lane_count;
    if (entry->move_count < 2 || memcmp(arrows, unmarked, sizeof unmarked) == 0)
        return;
    /* Arrows that go on beyond the junction are meant for a later one. */
    if (entry->main != KERB_NONE && arrows[0] != arrows[lanes - 1] &&
        exit_link(entry, entry->main)->lane_count == lanes) {
        const struct kerb_link *exit = exit_link(entry, entry->main);
        if (memcmp(arrows, direction_at(entry->layout, exit, 0)->arrows, lanes) == 0)
            return;
    }
    for (uint32_t i = 0; i < entry->move_count; i++) {
        uint8_t marked = 0;
        for (uint32_t lane = 0; lane < lanes; lane++) {
            unsigned painted = arrows[entry->layout->offside > 0 ? lanes - 1 - lane : lane];
            for (painted = painted ? painted : KERB_ARROW_THROUGH; painted; painted &= painted - 1)
                if (move_for_arrow(entry, __builtin_ctz(painted)) == i)
                    marked |= lane_set(lane, 1);
        }
        if (marked)
            entry->moves[i].lanes = marked;
    }
}

/* Lanes that are marked as ending do so where the road has fewer, and the main road keeps the others. */
static void end_marked_lanes(const struct entry *entry)
{
    const struct layout *layout = entry->layout;
    if (entry->main == KERB_NONE || exit_lanes(entry, entry->main) >= entry->general.count)
        return;
    unsigned ending = 0;
    for (uint32_t i = entry->link->arc_count; !ending && i-- > 0;)
        ending = kerb_arc_lanes_from_kerb(layout->graph,
                                          layout->network->link_arcs.items[entry->link->first_arc + i],
                                          direction_at(layout, entry->link, i)->ending);
    unsigned general = span_lanes(entry->general);
    if (!(ending & general) || !(general & ~ending))
        return;
    uint8_t *lanes = &entry->moves[entry->main].lanes;
    bool arrowed = false;
    for (uint32_t lane = 0; lane < entry->link->lane_count; lane++)
        arrowed |= direction_at(layout, entry->link, entry->link->arc_count - 1)->arrows[lane] != 0;
    unsigned kept = (entry->move_count > 1 && arrowed ? *lanes : *lanes | general) & ~ending;
    *lanes = kept & general ? (uint8_t)kept : *lanes;
}

/* A kind that may use none of a move's lanes makes it from the nearest that it may. */
static void serve_every_kind(const struct entry *entry, uint32_t count)
{
    for (struct move *move = entry->moves; move < entry->moves + count; move++) {
        if (move->aside)
            move->lanes = turns_across(entry->layout, move->turn)
                              ? (uint8_t)(1U << entry->link->lane_count >> 1)
                              : lane_set(0, 1);
        for (enum kerb_kind kind = 0; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
            unsigned open = kerb_open_lanes(entry->layout->network, kind, move->from);
            if (move->access & KERB_KIND_BIT(kind) && move->lanes && !(move->lanes & open))
                move->lanes |= lane_set(nearest_lane(open, move->lanes), 1);
        }
    }
}

bool kerb_layout_lane_use(struct layout *layout)
{
    for (uint32_t link = 0; link < layout->network->links.count; link++) {
        struct entry entry = {
            .layout = layout,
            .link = &layout->network->links.items[link],
            .moves = layout->moves.items + layout->first_moves[link],
            .general = general_lanes(layout->network, link),
        };
        uint32_t count = layout->first_moves[link + 1] - layout->first_moves[link];
        while (entry.move_count < count && !entry.moves[entry.move_count].aside)
            entry.move_count++;
        if (entry.move_count > 0) {
            entry.main = find_main(&entry);
            if (entry.main != KERB_NONE)
                entry.moves[entry.main].main = true;
            follow_custom(&entry);
            add_bus_lanes(&entry);
            follow_arrows(&entry);
            end_marked_lanes(&entry);
        }
        serve_every_kind(&entry, count);
    }
    return true;
}
