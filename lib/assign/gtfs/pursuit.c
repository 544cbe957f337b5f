#include "assign/gtfs/pursuit.h"

#include "base/algorithms/heap.h"
#include "route/lanes.h"

#include <stdlib.h>

enum {
    MOST_ARRIVALS = 3 /* at one option, that differ in their lanes or in the bans ahead */
};

/* Costs, m. */
static const double undriven_cost = 2; /* for each metre of the line that the way leaves out */
static const double turn_cost = 20;    /* of a right angle */
static const double turn_back_cost = 300;
static const double backward_cost = 3;   /* for each metre that a place lies behind the one before */
static const double most_backward = 60;  /* m */
static const double search_margin = 400; /* by which an arrival may be dearer than the best, and as much again
                                            as the places are apart */
static const double cost_step = 0.1;     /* of the heap */

/* clang-format off */
static const double class_factors[KERB_ROAD_CLASS_COUNT] = {
    [KERB_MOTORWAY] = 0.9, [KERB_TRUNK] = 0.95, [KERB_PRIMARY] = 1, [KERB_SECONDARY] = 1, [KERB_TERTIARY] = 1.05,
    [KERB_UNCLASSIFIED] = 1.2, [KERB_RESIDENTIAL] = 1.35, [KERB_LIVING_STREET] = 1.8, [KERB_SERVICE] = 1.8,
    [KERB_CYCLEWAY] = 1.8};
/* clang-format on */

/* A step from which the way may go on, with the cost of the places that it has missed since. */
struct head {
    double cost;
    uint32_t step;
};

/* A way to the start of a leg. */
struct label {
    double cost;
    uint32_t leg;
    unsigned lanes;
    uint32_t parent; /* a label, or KERB_NONE */
    uint32_t step;   /* from which it has come */
};

struct arrivals {
    struct kerb_pursuit_step steps[MOST_ARRIVALS]; /* `first_leg` is their last label, or KERB_NONE */
    uint32_t count;
};

struct kerb_pursuit_state {
    struct kerb_pursuit_manner manner;
    uint32_t place_count;
    double unbegun; /* the cost of having left out all so far */
    double ended;   /* that of the way that ends with the pursuit's last step */
    struct KERB_ARRAY(struct head) heads;
    /* Of the place in hand. */
    const struct kerb_pursued_place *place;
    double base, best; /* the cheapest head, and the cheapest arrival */
    uint32_t *options; /* by link: one more than its option, or 0 */
    struct KERB_ARRAY(struct arrivals) arrivals;
    struct KERB_ARRAY(struct label) labels;
    struct KERB_ARRAY(uint64_t) keys;
    struct KERB_ARRAY(uint8_t) settled; /* by leg: the lanes that a cheaper way has */
};

static const struct kerb_shape *kerbside_of(const struct kerb_pursuit *pursuit, uint32_t link)
{
    return &pursuit->network->lanes.items[pursuit->network->links.items[link].first_lane].shape;
}

static double factor_of(const struct kerb_pursuit *pursuit, uint32_t link)
{
    const struct kerb_link *road = &pursuit->network->links.items[link];
    bool is_busway = !(road->access & KERB_KIND_BIT(KERB_CAR));
    return pursuit->state->manner.by_main_roads && !is_busway ? class_factors[road->road_class] : 1;
}

static double turning_cost(const struct kerb_pursuit *pursuit, uint32_t link, struct kerb_exit exit)
{
    const struct kerb_shape *before = kerbside_of(pursuit, link);
    const struct kerb_station *from =
        &pursuit->network->stations.items[before->first_station + before->station_count - 1];
    const struct kerb_station *to =
        &pursuit->network->stations.items[kerbside_of(pursuit, exit.link)->first_station];
    return kerb_norm((struct kerb_vec){to->x - from->x, to->y - from->y}) +
           turn_cost * (1 - cos((double)to->heading - from->heading)) + (exit.back ? turn_back_cost : 0);
}

/* Keeps an arrival unless one that is no dearer can go wherever it can. */
static void arrive(struct kerb_pursuit_state *state, struct kerb_pursuit_step step)
{
    struct arrivals *arrivals = &state->arrivals.items[step.option];
    step.cost += state->place->options[step.option].cost;
    step.place = state->place_count;
    state->best = kerb_min(state->best, step.cost);
    struct kerb_pursuit_step *dearest = arrivals->steps;
    for (struct kerb_pursuit_step *other = arrivals->steps; other < arrivals->steps + arrivals->count;
         other++) {
        if (other->leg == step.leg && other->cost <= step.cost && !(step.lanes & ~other->lanes))
            return;
        if (other->leg == step.leg && other->cost >= step.cost && !(other->lanes & ~step.lanes)) {
            *other = step;
            return;
        }
        dearest = other->cost > dearest->cost ? other : dearest;
    }
    if (arrivals->count < MOST_ARRIVALS)
        arrivals->steps[arrivals->count++] = step;
    else if (step.cost < dearest->cost)
        *dearest = step;
}

/* Makes a label for each way on from a position on a leg. */
static bool leave(struct kerb_pursuit *pursuit, struct label from, double position)
{
    struct kerb_pursuit_state *state = pursuit->state;
    uint32_t link = kerb_leg_link(pursuit->router, from.leg);
    from.cost += (kerbside_of(pursuit, link)->length - position) * factor_of(pursuit, link);
    for (uint32_t i = 0; i < kerb_leg_exit_count(pursuit->router, KERB_BUS, from.leg); i++) {
        struct kerb_exit exit = kerb_leg_exit(pursuit->router, KERB_BUS, from.leg, i);
        unsigned entering = kerb_lanes_after(pursuit->network, KERB_BUS, link, from.lanes, exit.link);
        if (!entering)
            continue;
        struct label label = {from.cost + turning_cost(pursuit, link, exit), exit.leg,
                              kerb_lanes_reached(pursuit->router, KERB_BUS, exit.link, entering), from.parent,
                              from.step};
        if (!KERB_PUSH(state->labels, label) || !KERB_RESERVE(state->keys, state->keys.count + 1) ||
            (exit.leg >= state->settled.count && !KERB_RESIZE(state->settled, exit.leg + 1)))
            return false;
        struct kerb_heap heap = {state->keys.items, state->keys.count++};
        kerb_heap_push(&heap, (uint32_t)kerb_clamp((label.cost - state->base) / cost_step, 0, UINT32_MAX),
                       state->labels.count - 1);
    }
    return true;
}

static bool set_out(struct kerb_pursuit *pursuit, struct head head)
{
    struct kerb_pursuit_state *state = pursuit->state;
    const struct kerb_pursuit_step *from = &pursuit->steps.items[head.step];
    uint32_t link = kerb_leg_link(pursuit->router, from->leg);
    uint32_t option = state->options[link];
    double ahead =
        option ? (double)state->place->options[option - 1].spot.position - from->position : -INFINITY;
    if (ahead >= -most_backward)
        arrive(state, (struct kerb_pursuit_step){
                          head.cost + ahead * (ahead > 0 ? factor_of(pursuit, link) : -backward_cost),
                          head.step, .option = option - 1, .leg = from->leg,
                          .position = from->position + (float)kerb_max(ahead, 0), .lanes = from->lanes,
                          .first_leg = KERB_NONE});
    return leave(pursuit, (struct label){head.cost, from->leg, from->lanes, KERB_NONE, head.step},
                 from->position);
}

static bool search(struct kerb_pursuit *pursuit)
{
    struct kerb_pursuit_state *state = pursuit->state;
    double margin = search_margin + kerb_min(state->place->gap, state->manner.break_cost);
    while (state->keys.count > 0) {
        struct kerb_heap heap = {state->keys.items, state->keys.count--};
        uint32_t number = kerb_heap_pop(&heap).node;
        struct label label = state->labels.items[number];
        if (label.cost > state->best + margin)
            break;
        if (!(label.lanes & ~(unsigned)state->settled.items[label.leg]))
            continue;
        state->settled.items[label.leg] |= (uint8_t)label.lanes;
        uint32_t link = kerb_leg_link(pursuit->router, label.leg);
        uint32_t option = state->options[link];
        float position = option ? state->place->options[option - 1].spot.position : 0;
        if (option)
            arrive(state,
                   (struct kerb_pursuit_step){label.cost + position * factor_of(pursuit, link), label.step,
                                              .option = option - 1, .leg = label.leg, .position = position,
                                              .lanes = label.lanes, .first_leg = number});
        label.parent = number;
        if (!leave(pursuit, label, 0))
            return false;
    }
    return true;
}

/* Makes a step of an arrival, with the legs of its labels. */
static bool keep(struct kerb_pursuit *pursuit, struct kerb_pursuit_step step)
{
    struct kerb_pursuit_state *state = pursuit->state;
    const struct label *labels = state->labels.items;
    uint32_t last = step.first_leg;
    step.first_leg = pursuit->legs.count;
    step.leg_count = step.begins;
    for (uint32_t i = last; i != KERB_NONE; i = labels[i].parent)
        step.leg_count++;
    if (!KERB_RESIZE(pursuit->legs, (size_t)step.first_leg + step.leg_count))
        return false;
    if (step.begins)
        pursuit->legs.items[step.first_leg] = step.leg;
    for (uint32_t i = last, place = pursuit->legs.count; i != KERB_NONE; i = labels[i].parent)
        pursuit->legs.items[--place] = labels[i].leg;
    if (step.cost < state->ended) {
        state->ended = step.cost;
        pursuit->last = pursuit->steps.count;
    }
    return KERB_PUSH(state->heads, (struct head){step.cost, pursuit->steps.count}) &&
           KERB_PUSH(pursuit->steps, step);
}

static bool find_arrivals(struct kerb_pursuit *pursuit)
{
    struct kerb_pursuit_state *state = pursuit->state;
    const struct kerb_pursued_place *place = state->place;
    state->labels.count = state->keys.count = state->arrivals.count = 0;
    state->best = INFINITY;
    if (!KERB_RESIZE(state->arrivals, place->option_count))
        return false;
    bool is_first = state->unbegun <= state->ended + state->manner.break_cost;
    for (uint32_t i = 0; i < place->option_count; i++) {
        struct kerb_spot spot = place->options[i].spot;
        state->options[spot.link] = i + 1;
        arrive(state,
               (struct kerb_pursuit_step){is_first ? state->unbegun : state->ended + state->manner.break_cost,
                                          is_first ? KERB_NONE : pursuit->last, .option = i, .leg = spot.link,
                                          .position = spot.position,
                                          .lanes = kerb_open_lanes(pursuit->network, KERB_BUS, spot.link),
                                          .first_leg = KERB_NONE, .begins = true});
    }
    bool ok = true;
    for (uint32_t i = 0; ok && place->option_count > 0 && i < state->heads.count; i++)
        ok = set_out(pursuit, state->heads.items[i]);
    ok = ok && search(pursuit);
    for (uint32_t i = 0; i < place->option_count; i++)
        state->options[place->options[i].spot.link] = 0;
    for (uint32_t i = 0; ok && i < state->labels.count; i++)
        state->settled.items[state->labels.items[i].leg] = 0;
    return ok;
}

bool kerb_pursuit_pass(struct kerb_pursuit *pursuit, const struct kerb_pursued_place *place)
{
    struct kerb_pursuit_state *state = pursuit->state;
    state->place = place;
    state->unbegun += undriven_cost * place->gap;
    state->ended += undriven_cost * place->gap;
    if (!find_arrivals(pursuit))
        return false;
    state->unbegun += place->miss;
    state->ended += place->miss;
    state->base = state->best;
    for (uint32_t i = 0; i < state->heads.count; i++)
        state->base = kerb_min(state->base, state->heads.items[i].cost += place->miss);
    /* A way that is dearer by a break, and by what it could save at the next place, can never win. */
    double dearest = state->base + state->manner.break_cost + place->miss;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < state->heads.count; i++)
        if (state->heads.items[i].cost <= dearest)
            state->heads.items[kept++] = state->heads.items[i];
    state->heads.count = kept;
    for (const struct arrivals *own = state->arrivals.items;
         own < state->arrivals.items + place->option_count; own++)
        for (uint32_t i = 0; i < own->count; i++)
            if (own->steps[i].cost <= dearest && !keep(pursuit, own->steps[i]))
                return false;
    state->place_count++;
    return true;
}

bool kerb_pursuit_begin(struct kerb_pursuit *pursuit, struct kerb_pursuit_manner manner)
{
    if (!pursuit->state && !(KERB_ALLOCATE(pursuit->state, 1) &&
                             KERB_ALLOCATE(pursuit->state->options, pursuit->network->links.count)))
        return false;
    struct kerb_pursuit_state *state = pursuit->state;
    pursuit->steps.count = pursuit->legs.count = state->heads.count = state->place_count = 0;
    pursuit->last = KERB_NONE;
    state->manner = manner;
    state->unbegun = state->base = 0;
    state->ended = INFINITY;
    return true;
}

void kerb_pursuit_free(struct kerb_pursuit *pursuit)
{
    struct kerb_pursuit_state none = {0};
    const struct kerb_pursuit_state *state = pursuit->state ? pursuit->state : &none;
    void *arrays[] = {state->heads.items,   state->options,      state->arrivals.items,
                      state->labels.items,  state->keys.items,   state->settled.items,
                      pursuit->steps.items, pursuit->legs.items, pursuit->state};
    for (uint32_t i = 0; i < KERB_COUNT_OF(arrays); i++)
        free(arrays[i]);
}
