/* Finds room and gaps for riders who ask to enter a junction. A path that meets no other is just more road,
 * so that a ring obeys the plain rule. Any other is entered only when its foes are clear and there will be
 * room beyond it. */
#include "sim/cell/state.h"

enum {
    DETECTOR_CELLS = 4,
    NARROW_WAIT = 20 /* s, after which oncoming traffic stays out of a single track */
};

struct request {
    struct kerb_request asked;
    struct kerb_cell_traffic *cells;
    uint32_t path; /* its strip */
};

/* Nobody may stand on a single track, so there must also be room at the passing place after it. */
static bool narrow_admits(struct kerb_cell_traffic *cells, uint32_t lane, double stood)
{
    const struct kerb_link *links = cells->network->links.items;
    struct strip *own = &cells->strips[lane];
    const struct strip *oncoming = &cells->strips[links[links[own->link].opposite].first_lane];
    if (own->path_count > 0) {
        const struct strip *beyond = &cells->strips[cells->strips[own->next].next];
        if (own->load + beyond->load >= beyond->cell_count)
            return false;
    }
    if (stood > NARROW_WAIT && oncoming->wanted < cells->update)
        own->wanted = cells->update + 1;
    return oncoming->load == 0 && oncoming->wanted < cells->update;
}

static bool rivals_admit(const struct kerb_cell_traffic *cells, uint32_t path, bool insists)
{
    const struct stir *stir = &cells->stirs[cells->strips[path].junction];
    if (greater(stir->by_others, stir->lane == cells->strips[path].from_lane ? 0 : stir->by_lane) <
        cells->update)
        return true;
    const struct kerb_foes *foes = &cells->junctions->foes;
    uint32_t own = path - cells->network->lanes.count;
    for (const struct kerb_foe *foe = foes->all + foes->firsts[own]; foe < foes->all + foes->firsts[own + 1];
         foe++) {
        if (!meets_in_cells(foe))
            continue;
        const struct strip *other =
            &cells->strips[cells->network->lanes.count +
                           kerb_foe_path(cells->core, foe, own, cells->strips[path].number)];
        if (other->busy >= cells->update ||
            (!insists && other->wanted >= cells->update &&
             (foe->priority == KERB_YIELDS || other->wanted > cells->update + 1)))
            return false;
    }
    return true;
}

static enum kerb_answer find_room(struct kerb_request *asked)
{
    const struct request *request = (struct request *)asked;
    const struct strip *path = &request->cells->strips[request->path];
    asked->blocked_by = path->next;
    return has_room(request->cells, path->next) ||
                   (!(path->flags & STRIP_GUARDED) && !is_taken(request->cells, path->first_cell))
               ? KERB_GO
               : KERB_NO_ROOM;
}

static enum kerb_answer find_gap(struct kerb_request *asked, bool insists)
{
    const struct request *request = (struct request *)asked;
    struct kerb_cell_traffic *cells = request->cells;
    struct strip *path = &cells->strips[request->path];
    if (!(path->flags & STRIP_GUARDED))
        return KERB_GO;
    if (cells->strips[path->next].flags & STRIP_NARROW &&
        !narrow_admits(cells, path->next, cells->core->now - asked->approach->yielding_since))
        return KERB_GIVE_WAY;
    if (rivals_admit(cells, request->path, insists))
        return KERB_GO;
    /* One whose whole patience has run out is wanted further ahead than any other, and all then hold back. */
    const struct kerb_approach *approach = asked->approach;
    if (cells->core->now - kerb_min(approach->yielding_since, approach->blocked_since) > approach->patience) {
        path->wanted = cells->update + 3;
        stir_junction(cells, path, path->wanted);
    }
    return KERB_GIVE_WAY;
}

static uint32_t path_of(const struct kerb_request *asked, uint32_t index)
{
    const struct request *request = (const struct request *)asked;
    return request->path + index - request->cells->network->lanes.count;
}

/* A rider asks only for the move that it is about to make. */
static double seconds_to(const struct kerb_request *asked, uint32_t index)
{
    (void)asked;
    (void)index;
    return 0;
}

static const struct kerb_entry_calls entry_calls = {path_of, seconds_to, find_room, find_gap};

static inline struct request request_for(struct kerb_cell_traffic *cells, struct errand *errand,
                                         uint32_t path)
{
    const struct strip *own = &cells->strips[path];
    return (struct request){{&errand->approach, &errand->held_up,
                             transit_of(errand, own->from_lane, own->next), 1, own->flags,
                             .entered = &errand->entered},
                            cells,
                            path};
}

bool kerb_junction_admits(struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t lane,
                          uint32_t path, uint32_t distance)
{
    struct request request = request_for(cells, errand_of(cells, rider), path);
    if (!(request.asked.controls & STRIP_GUARDED))
        request.asked.controls &= ~(unsigned)KERB_PATH_CHANGES_DISTRICT;
    request.asked.distance = (float)distance * cells->strips[lane].cell_length;
    request.asked.standing = rider->speed == 0 && distance == 0 && lane == rider->strip;
    return kerb_entry_ask(cells->junctions, &entry_calls, &request.asked) == KERB_GO;
}

void kerb_junction_enter(struct kerb_cell_traffic *cells, struct errand *errand, uint32_t path)
{
    struct request request = request_for(cells, errand, path);
    kerb_entry_take(cells->junctions, &entry_calls, &request.asked);
}

/* Whether its signal is green. */
static bool tell_signal(struct kerb_cell_traffic *cells, const struct rider *rider, uint32_t signal)
{
    bool green = kerb_signal_colour(&cells->junctions->signals, signal) == KERB_COLOUR_GREEN;
    if (!green && rider->last_cell - rider->cell < DETECTOR_CELLS)
        kerb_signal_call(&cells->junctions->signals, signal, 0);
    if (green && rider->speed > 0)
        kerb_signal_use(&cells->junctions->signals, signal, 0);
    return green;
}

void kerb_junctions_heed(struct kerb_cell_traffic *cells, const uint32_t *riders, uint32_t count)
{
    uint32_t next_update = cells->update + 1;
    for (const uint32_t *index = riders; index < riders + count; index++) {
        struct rider *rider = &cells->riders.items[*index];
        if (rider->path == KERB_NONE) {
            kerb_got_memory(cells->core, KERB_PUSH(cells->arrivals, *index));
            continue;
        }
        struct strip *path = &cells->strips[rider->path];
        uint32_t on_lane = rider->path != rider->strip;
        bool stopped =
            (path->flags & KERB_PATH_SIGNALLED & -on_lane) && !tell_signal(cells, rider, path->signal);
        if (rider->speed < on_lane) {
            if (rider->cell == rider->last_cell)
                kerb_way_escape(cells, rider);
        } else if (!stopped) {
            __builtin_prefetch(&cells->strips[path->next]);
            __builtin_prefetch(&cells->taken[path->first_cell]);

            uint32_t *until = on_lane ? &path->wanted : &path->busy;
            *until = greater(*until, next_update);
            stir_junction(cells, path, next_update);
        }
    }
}
