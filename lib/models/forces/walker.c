/* From a pedestrian's forces to its next place. Each wall, claim and neighbour is convex, so a move that
 * stays on the near side of one line for each of them cannot reach it. */
#include "models/forces/walker.h"

#include <string.h>

static const double overspeed = 1.3;      /* of the desired speed */
static const double longest_stride = 0.8; /* m in a step: walls and neighbours are known for twice as far */

static const double sideways_share = 0.6; /* of the radius that one needs from a wall with shoulders turned */
static const float crush_time = 0.5F;     /* s of standing in a crush after which one turns them */
static const double crush_speed = 0.1;    /* m/s */

enum {
    TERMS = KERB_GEAR_TERMS + 2
};

/* For place, velocity, and the three terms of the history. */
static const double gear_weights[] = {19.0 / 120, 3.0 / 4, 1, 1.0 / 2, 1.0 / 12};

struct stride {
    struct kerb_vec move;
    bool sliding; /* along what is in the way; or else stopping short of it */
    bool hindered;
};

/* Keeps the move from closing by more than `slack` on something that lies at `offset` behind the walker. */
static inline void keep_off(struct stride *stride, struct kerb_vec offset, double clearance, double share)
{
    double towards = -kerb_dot(stride->move, offset);
    if (towards <= 0)
        return;
    double distance = kerb_norm(offset);
    double allowed = share * kerb_max(distance - clearance, 0) * distance;
    if (towards <= allowed + 1e-12)
        return;
    stride->hindered = true;
    stride->move = stride->sliding
                       ? kerb_along(stride->move, offset, (towards - allowed) / (distance * distance))
                       : kerb_scaled(stride->move, allowed / towards);
}

static void keep_off_all(const struct kerb_space_model *model, const struct kerb_walker *walker,
                         const struct kerb_walker_view *view, uint32_t other_count,
                         struct kerb_wall_list near, struct stride *stride)
{
    struct kerb_vec at = walker->at;
    const struct kerb_walker_parameters *own = &model->parameters->area.walker;
    /* Two pedestrians move at once, so each may take half of the gap. */
    double core = kerb_min(own->core, 2 * own->radius);
    struct kerb_vec mark = kerb_minus(at, model->origin);
    double within = core + 2 * kerb_norm(stride->move);
    for (uint32_t i = 0; i < other_count; i++) {
        const struct kerb_mark *other = &view->marks[view->others[i]];
        struct kerb_vec offset = {mark.x - other->x, mark.y - other->y};
        if (kerb_dot(offset, offset) < within * within)
            keep_off(stride, offset, core, 0.5);
    }
    for (uint32_t i = 0; i < view->vehicle_count; i++)
        if (!view->vehicles[i].presence->absent)
            keep_off(stride, kerb_outline_offset(&view->vehicles[i].presence->claim, at),
                     own->radius + KERB_WALKER_MARGIN, 1);
    for (const uint32_t *index = near.begin; index != near.end; index++)
        keep_off(stride, kerb_wall_offset(&view->walls->all.items[*index], at),
                 own->radius * (walker->crushed > crush_time ? sideways_share : 1), 1);
}

/* Cuts the move down to what is safe. True if it had to. */
static bool make_safe(const struct kerb_space_model *model, const struct kerb_walker *walker,
                      const struct kerb_walker_view *view, const struct kerb_walker_intent *intent,
                      struct kerb_vec *move)
{
    enum {
        SLIDES = 3
    };
    /* Gear's forces are taken a step ahead, so its `nearest` and its walls are not those of now. */
    double spare = (intent->sums.nearest - model->parameters->area.walker.core) / 2;
    bool crowded = view->hidden_count > 0 || model->pairs.lead > 0 || spare < 0 ||
                   kerb_dot(*move, *move) > spare * spare;
    uint32_t others =
        crowded && walker->resolve != KERB_SQUEEZING ? view->seen_count + view->hidden_count : 0;
    struct kerb_wall_list walls =
        model->pairs.lead > 0 ? kerb_walls_near(view->walls, walker->at) : intent->walls;
    if (others == 0 && view->vehicle_count == 0 && walls.begin == walls.end)
        return false;
    struct stride stride = {.move = *move};
    int round = 0;
    for (; round <= SLIDES; round++) {
        stride = (struct stride){stride.move, round < SLIDES, false};
        keep_off_all(model, walker, view, others, walls, &stride);
        if (!stride.hindered)
            break;
    }
    *move = stride.move;
    return round > 0;
}

static inline bool cap(struct kerb_vec *vector, double most)
{
    bool over = kerb_dot(*vector, *vector) > most * most;
    if (over)
        *vector = kerb_scaled(kerb_unit(*vector), most);
    return over;
}

static struct kerb_vec term(const struct kerb_walker *walker, int order)
{
    return (struct kerb_vec){walker->history[order - 2][0], walker->history[order - 2][1]};
}

/* Gear's fourth-order predictor and corrector, in terms h^n x^(n) / n!. */
static void predict_by_gear(const struct kerb_walker *walker, double step, struct kerb_vec terms[TERMS])
{
    terms[0] = (struct kerb_vec){0};
    terms[1] = kerb_scaled(walker->velocity, step);
    for (int order = 2; order < TERMS; order++)
        terms[order] = term(walker, order);
    for (int first = 0; first < TERMS - 1; first++)
        for (int i = TERMS - 2; i >= first; i--)
            terms[i] = kerb_along(terms[i], terms[i + 1], 1);
}

/* The force was taken at the predicted velocity, and falls by `drag`, in 1/s, as the correction adds to that.
 * Left out, it makes the series swing ever wider once drag times step is over about 0.3. */
static struct kerb_vec correct_by_gear(struct kerb_walker *walker, double step, struct kerb_vec force,
                                       double drag)
{
    struct kerb_vec terms[TERMS];
    predict_by_gear(walker, step, terms);
    struct kerb_vec error = kerb_minus(kerb_scaled(force, step * step / 2), terms[2]);
    error = kerb_scaled(error, 1 / (1 + gear_weights[1] * drag * step / 2));
    for (int i = 0; i < TERMS; i++)
        terms[i] = kerb_along(terms[i], error, gear_weights[i]);
    for (int i = 0; i < KERB_GEAR_TERMS; i++) {
        walker->history[i][0] = (float)terms[i + 2].x;
        walker->history[i][1] = (float)terms[i + 2].y;
    }
    walker->velocity = kerb_scaled(terms[1], 1 / step);
    return terms[0];
}

void kerb_walker_intend(const struct kerb_space_model *model, struct kerb_walker *walker,
                        const struct kerb_walker_view *view, uint64_t tick, struct kerb_walker_intent *intent)
{
    const struct kerb_walker_parameters *own = &model->parameters->area.walker;
    intent->body =
        (struct kerb_body){{walker->at, {1, 0}, own->radius, own->radius}, walker->velocity, KERB_ON_FOOT};
    if (own->gear > 0) {
        struct kerb_vec terms[TERMS];
        predict_by_gear(walker, model->step, terms);
        intent->body.outline.at = kerb_along(walker->at, terms[0], 1);
        intent->body.velocity = kerb_scaled(terms[1], 1 / model->step);
    }
    kerb_walker_choose(model, walker, view, tick, intent);
    if (own->gear > 0) {
        /* It is set against the others as they are against it: by its mark, moved on for a step. Otherwise
         * a file that gathers speed would seem to close up. */
        struct kerb_mark *self = &intent->query.self;
        *self = kerb_walker_mark(model, walker, walker->at, walker->velocity);
        self->x += self->vx * model->pairs.lead;
        self->y += self->vy * model->pairs.lead;
    }
}

void kerb_walker_move(const struct kerb_space_model *model, struct kerb_walker *walker,
                      const struct kerb_walker_view *view, uint64_t tick,
                      const struct kerb_walker_intent *intent)
{
    const struct kerb_walker_parameters *own = &model->parameters->area.walker;
    double step = model->step;
    struct kerb_vec force = kerb_walker_force(model, walker, view, tick, intent);
    struct kerb_vec move;
    double top_speed = overspeed * walker->desired_speed;
    /* No force takes it past that, but one who starts faster slows as the forces say. */
    if (kerb_dot(walker->velocity, walker->velocity) > (1 + 1e-6) * top_speed * top_speed)
        top_speed = kerb_norm(walker->velocity);
    if (own->gear > 0) {
        move = correct_by_gear(walker, step, force, model->walker_rate);
    } else {
        if (own->response > 0) {
            double response = kerb_min(own->response, kerb_walker_slack(walker, walker->at));
            force = kerb_between(force, kerb_scaled(term(walker, 2), 2 / (step * step)),
                                 response / (response + step));
            kerb_walker_set_acceleration(walker, force, step);
        }
        walker->velocity = kerb_along(walker->velocity, force, step);
        move = kerb_scaled(walker->velocity, step);
    }
    double longest = kerb_min(top_speed * step, longest_stride);
    bool cut = cap(&move, longest);
    cut |= make_safe(model, walker, view, intent, &move);
    cut |= cap(&walker->velocity, longest * model->per_step * (1 + 1e-9));
    if (cut) {
        walker->velocity = kerb_scaled(move, 1 / step);
        memset(walker->history, 0, sizeof walker->history);
    }
    if (cut && own->gear > 0) {
        /* Gear's series starts afresh from the force, and its move was made at the speed of mid-step. */
        walker->velocity = kerb_along(walker->velocity, force, step / 2);
        (void)cap(&walker->velocity, longest / step);
        kerb_walker_set_acceleration(walker, force, step);
    }
    walker->at = kerb_along(walker->at, move, 1);
    bool crushed = intent->sums.nearest < 2 * own->radius && kerb_norm(move) < crush_speed * step;
    walker->crushed = (float)kerb_clamp(walker->crushed + (crushed ? step : -step / 2), 0, 2 * crush_time);
}

void kerb_walker_step(const struct kerb_space_model *model, struct kerb_walker *walker,
                      const struct kerb_walker_view *view, uint64_t tick)
{
    struct kerb_walker_intent intent;
    kerb_walker_intend(model, walker, view, tick, &intent);
    model->kernels->sum(&model->pairs, &intent.query, &intent.sums);
    kerb_walker_move(model, walker, view, tick, &intent);
}
