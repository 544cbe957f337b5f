/* Binary glTF: the scenery, and one animation of every agent. glTF cannot hide a node, so an agent that is
 * not abroad, or a light that is off, has a scale of 0. An agent's frames are held until it arrives. */
#include "export/exchange/glb.h"
#include "export/exchange/job.h"
#include "export/exchange/models.h"

#include "base/text/decimal.h"
#include "base/version.h"
#include "track/stride.h"

#include <stdlib.h>

/* Players turn the short way between two keys, so a wheel needs one before each half turn. */
static const double WIDEST_SPIN = KERB_DEGREES(170);
static const double MOST_SPINS = 10000; /* keys between two frames; beyond it the agent has jumped */
static const double BLINK = 0.35;       /* s that an indicator is on, and then off */
static const double LEAST_RUN = 1;      /* m over which a slope can be told from rounded heights */

struct key {
    struct kerb_sample sample;
    float time; /* s from the first frame */
};

struct track KERB_ARRAY(struct key);

struct film {
    struct kerb_job *job;
    struct kerb_glb glb;
    struct kerb_vec origin;
    bool has_origin;
    double start;                                            /* s: the first frame; NaN before it */
    uint32_t models[KERB_KIND_COUNT][KERB_MODEL_PART_COUNT]; /* 1 + the index of each mesh in use */
    struct KERB_ARRAY(struct track) tracks;                  /* by agent */
    struct kerb_floats times, values;                        /* of the sampler in hand */
};

static uint32_t model_of(struct film *film, enum kerb_kind kind, enum kerb_model_part part)
{
    static const char *const names[KERB_MODEL_PART_COUNT] = {
        "body", "brake_lights", "left_indicators", "right_indicators", "wheel", "tractor", "trailer"};
    if (!film->models[kind][part]) {
        struct kerb_mesh meshes[KERB_MATERIAL_COUNT] = {0};
        film->glb.failed |= !kerb_model_build(meshes, kind, part);
        film->models[kind][part] =
            1 + kerb_glb_add_mesh(&film->glb, names[part], meshes, 0, KERB_MATERIAL_COUNT);
        for (int i = 0; i < KERB_MATERIAL_COUNT; i++)
            kerb_mesh_free(&meshes[i]);
    }
    return film->models[kind][part] - 1;
}

/* Times must rise, so a key that is no later than the last replaces its value. */
static void add_key(struct film *film, double time, const float *value, uint32_t width)
{
    float when = (float)time;
    if (film->glb.failed)
        return;
    if (film->times.count && when <= film->times.items[film->times.count - 1])
        film->values.count -= width;
    else
        kerb_glb_push(&film->glb, &film->times, &when, 1);
    kerb_glb_push(&film->glb, &film->values, value, width);
}

static void add_switch(struct film *film, double time, bool on)
{
    add_key(film, time, (const float[]){on, on, on}, 3);
}

/* A turn to the left, and then the nose raised. */
static void make_rotation(double yaw, double pitch, float quaternion[4])
{
    struct kerb_vec y = kerb_facing(yaw / 2);
    struct kerb_vec p = kerb_facing(pitch / 2);
    quaternion[0] = (float)(y.y * p.y);
    quaternion[1] = (float)(y.y * p.x);
    quaternion[2] = (float)(y.x * p.y);
    quaternion[3] = (float)(y.x * p.x);
}

static void add_rotation(struct film *film, double time, double yaw, double pitch)
{
    float quaternion[4];
    make_rotation(yaw, pitch, quaternion);
    add_key(film, time, quaternion, 4);
}

/* Makes a sampler of the keys so far, and starts afresh. */
static uint32_t take_sampler(struct film *film, uint32_t width, bool stepped)
{
    uint32_t sampler = kerb_glb_add_sampler(&film->glb, kerb_glb_add_times(&film->glb, &film->times),
                                            &film->values, width, stepped);
    film->times.count = film->values.count = 0;
    return sampler;
}

static double run_between(const struct key *a, const struct key *b)
{
    return kerb_distance(kerb_sample_at(&a->sample), kerb_sample_at(&b->sample));
}

static uint32_t sample_spin(struct film *film, const struct track *track, double radius)
{
    double angle = 0;
    add_rotation(film, track->items[0].time, 0, 0);
    for (const struct key *key = track->items + 1; key < KERB_END_OF(*track); key++) {
        double turn = run_between(key - 1, key) / radius;
        int steps = (int)kerb_clamp(ceil(turn / WIDEST_SPIN), 1, MOST_SPINS);
        for (int i = 1; i <= steps; i++)
            add_rotation(film, key[-1].time + (double)(key->time - key[-1].time) * i / steps, 0,
                         -angle - turn * i / steps);
        angle += turn;
    }
    return take_sampler(film, 4, false);
}

static uint32_t sample_steering(struct film *film, const struct track *track)
{
    for (uint32_t i = 0; i < track->count; i++) {
        const struct key *key = &track->items[i];
        float angle = key->sample.wheel_angle;
        if (i == 0 || i + 1 == track->count || key[-1].sample.wheel_angle != angle ||
            key[1].sample.wheel_angle != angle)
            add_rotation(film, key->time, angle, 0);
    }
    return take_sampler(film, 4, false);
}

static void adopt(struct film *film, json_t *children, uint32_t node)
{
    film->glb.failed |= json_array_append_new(children, json_integer(node)) != 0;
}

/* `length` is that of the unit, m. A trailer has only rear wheels. */
static void add_wheels(struct film *film, const struct track *track, const struct kerb_agent *agent,
                       double length, bool steered, json_t *children)
{
    struct kerb_glb *glb = &film->glb;
    const struct kerb_chassis *chassis = &kerb_chassis[agent->kind];
    double radius = chassis->wheel_radius;
    uint32_t mesh = model_of(film, agent->kind, KERB_MODEL_WHEEL);
    uint32_t spin = sample_spin(film, track, radius);
    uint32_t steering = steered ? sample_steering(film, track) : 0;
    for (uint32_t i = !steered; i < 2 * chassis->wheels_abreast; i += steered ? 1 : 2) {
        bool front = i % 2 == 0;
        double ahead = (front ? 1 : -1) * chassis->axle * length;
        double aside =
            (chassis->wheels_abreast - 1) * (i < 2 ? -0.5 : 0.5) * (agent->width - chassis->wheel_width);
        uint32_t node = kerb_glb_add(glb, KERB_GLB_NODES,
                                     json_pack("{ss si s[fff] s[fff]}", "name", "wheel", "mesh", mesh,
                                               "scale", radius, radius, chassis->wheel_width, "translation",
                                               front ? 0 : ahead, front ? 0 : radius, front ? 0 : aside));
        kerb_glb_animate(glb, node, "rotation", spin);
        if (front) {
            node = kerb_glb_add(glb, KERB_GLB_NODES,
                                json_pack("{ss s[i] s[fff]}", "name", "steering", "children", node,
                                          "translation", ahead, radius, aside));
            kerb_glb_animate(glb, node, "rotation", steering);
        }
        adopt(film, children, node);
    }
}

/* A light that is never on has no node. */
static void add_light(struct film *film, const struct track *track, enum kerb_kind kind,
                      enum kerb_model_part part, json_t *children)
{
    static const uint8_t bits[KERB_MODEL_PART_COUNT] = {[KERB_MODEL_BRAKE_LIGHTS] = KERB_LIGHT_BRAKE,
                                                        [KERB_MODEL_LEFT_INDICATORS] = KERB_LIGHT_LEFT,
                                                        [KERB_MODEL_RIGHT_INDICATORS] = KERB_LIGHT_RIGHT};
    const struct key *keys = track->items;
    for (uint32_t first = 0, end; first < track->count; first = end + 1) {
        for (end = first; end < track->count && keys[end].sample.lights & bits[part];)
            end++;
        if (end == first)
            continue;
        if (film->times.count == 0)
            add_switch(film, keys[0].time, false);
        double seconds = keys[end < track->count ? end : end - 1].time - keys[first].time;
        int switches =
            part == KERB_MODEL_BRAKE_LIGHTS ? 1 : (int)kerb_clamp(ceil(seconds / BLINK), 1, MOST_SPINS);
        for (int i = 0; i < switches; i++)
            add_switch(film, keys[first].time + i * BLINK, i % 2 == 0);
        if (end < track->count)
            add_switch(film, keys[end].time, false);
    }
    if (film->times.count == 0)
        return;
    int on = (keys[0].sample.lights & bits[part]) != 0;
    uint32_t node = kerb_glb_add(&film->glb, KERB_GLB_NODES,
                                 json_pack("{ss si s[iii]}", "name",
                                           part == KERB_MODEL_BRAKE_LIGHTS ? "brake_light" : "indicator",
                                           "mesh", model_of(film, kind, part), "scale", on, on, on));
    kerb_glb_animate(&film->glb, node, "scale", take_sampler(film, 3, true));
    adopt(film, children, node);
}

/* The parts of a rigid body, or of one unit of an articulated one, whose brake lights are on its trailer. */
static json_t *add_parts(struct film *film, const struct track *track, const struct kerb_agent *agent,
                         enum kerb_model_part unit, double length)
{
    json_t *children = json_array();
    json_t *lights = json_array();
    for (enum kerb_model_part part = unit == KERB_MODEL_TRACTOR ? KERB_MODEL_LEFT_INDICATORS
                                                                : KERB_MODEL_BRAKE_LIGHTS;
         kerb_chassis[agent->kind].has_lights && part < KERB_MODEL_WHEEL; part++)
        add_light(film, track, agent->kind, part, lights);
    adopt(film, children,
          kerb_glb_add(&film->glb, KERB_GLB_NODES,
                       json_pack("{ss si s[fff] sO*}", "name", "body", "mesh",
                                 model_of(film, agent->kind, unit), "scale", length, 1.0, agent->width,
                                 "children", json_array_size(lights) ? lights : NULL)));
    json_decref(lights);
    if (kerb_chassis[agent->kind].wheels_abreast)
        add_wheels(film, track, agent, length, unit != KERB_MODEL_TRAILER, children);
    return children;
}

/* Moves the keys from the outline to the leading unit, and hangs the trailer from that by its hitch. */
static json_t *add_units(struct film *film, struct track *track, const struct kerb_agent *agent)
{
    const struct kerb_rig rig = kerb_agent_rig(agent);
    for (struct key *key = track->items; key < KERB_END_OF(*track); key++) {
        struct kerb_stance stance = kerb_sample_stance(&rig, &key->sample);
        key->sample.x = stance.centre.x;
        key->sample.y = stance.centre.y;
        key->sample.heading = (float)kerb_heading(stance.leading);
    }
    const struct kerb_stance straight = {{0, 0}, {1, 0}, {1, 0}};
    struct kerb_rectangle trailer = kerb_rig_trailer(&rig, &straight);
    double hitch = kerb_rig_hitch(&rig, &straight).x;
    json_t *children =
        add_parts(film, track, agent, KERB_MODEL_TRACTOR, 2 * kerb_rig_leader(&rig, &straight).half_length);
    json_t *parts = add_parts(film, track, agent, KERB_MODEL_TRAILER, 2 * trailer.half_length);
    uint32_t node = kerb_glb_add(&film->glb, KERB_GLB_NODES,
                                 json_pack("{ss so s[fff]}", "name", "trailer", "children", parts,
                                           "translation", trailer.centre.x - hitch, 0.0, 0.0));
    float turn[4];
    make_rotation(-track->items[0].sample.articulation, 0, turn);
    node =
        kerb_glb_add(&film->glb, KERB_GLB_NODES,
                     json_pack("{ss s[i] s[fff] s[ffff]}", "name", "hitch", "children", node, "translation",
                               hitch, 0.0, 0.0, "rotation", turn[0], turn[1], turn[2], turn[3]));
    for (const struct key *key = track->items; key < KERB_END_OF(*track); key++)
        add_rotation(film, key->time, -key->sample.articulation, 0);
    kerb_glb_animate(&film->glb, node, "rotation", take_sampler(film, 4, false));
    adopt(film, children, node);
    return children;
}

static struct kerb_mesh_vertex place_of(const struct film *film, const struct kerb_sample *sample)
{
    return kerb_mesh_vertex_of((struct kerb_point){sample->x, sample->y, sample->z}, film->origin);
}

static void animate_motion(struct film *film, const struct track *track, enum kerb_kind kind, uint32_t node)
{
    const struct key *keys = track->items;
    for (uint32_t i = 0; i < track->count; i++)
        add_key(film, keys[i].time, place_of(film, &keys[i].sample).at, 3);
    kerb_glb_animate(&film->glb, node, "translation", take_sampler(film, 3, false));
    double yaw = keys[0].sample.heading;
    double pitch = 0;
    for (uint32_t i = 0; i < track->count; i++) {
        const struct key *before = &keys[i ? i - 1 : 0];
        const struct key *after = &keys[i + 1 < track->count ? i + 1 : i];
        yaw += kerb_wrap(keys[i].sample.heading - before->sample.heading);
        if (kind != KERB_PEDESTRIAN && run_between(before, after) > LEAST_RUN)
            pitch = atan((after->sample.z - before->sample.z) / run_between(before, after));
        add_rotation(film, keys[i].time, yaw, pitch);
    }
    kerb_glb_animate(&film->glb, node, "rotation", take_sampler(film, 4, false));
}

/* `gone` is the time in the film at which it vanishes, or infinite. */
static void add_agent(struct film *film, struct track *track, const struct kerb_agent *agent, double gone)
{
    if (track->count == 0)
        return;
    json_t *children = agent->hitch > 0 ? add_units(film, track, agent)
                                        : add_parts(film, track, agent, KERB_MODEL_BODY, agent->length);
    const struct key *first = track->items;
    struct kerb_mesh_vertex place = place_of(film, &first->sample);
    float turn[4];
    make_rotation(first->sample.heading, 0, turn);
    int shown = first->time == 0;
    uint32_t node =
        kerb_glb_add(&film->glb, KERB_GLB_NODES,
                     json_pack("{ss so s[fff] s[ffff] s[iii] s{ss ss}}", "name", agent->id, "children",
                               children, "translation", place.at[0], place.at[1], place.at[2], "rotation",
                               turn[0], turn[1], turn[2], turn[3], "scale", shown, shown, shown, "extras",
                               "kind", kerb_kind_name(agent->kind), "type", agent->type));
    (void)kerb_glb_add(&film->glb, KERB_GLB_ROOTS, json_integer(node));
    animate_motion(film, track, agent->kind, node);
    add_switch(film, 0, false);
    add_switch(film, first->time, true);
    if (isfinite(gone))
        add_switch(film, kerb_max(gone, nextafterf(track->items[track->count - 1].time, INFINITY)), false);
    kerb_glb_animate(&film->glb, node, "scale", take_sampler(film, 3, true));
    track->count = 0;
}

static bool add_event(struct film *film, const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_DEPARTURE && event->agent >= film->tracks.count)
        return KERB_RESIZE(film->tracks, (size_t)event->agent + 1);
    if (event->type == KERB_EVENT_ARRIVAL)
        add_agent(film, &film->tracks.items[event->agent], &event->agents[event->agent],
                  event->time <= film->job->settings->to ? event->time - film->start : INFINITY);
    for (uint32_t i = 0; event->type == KERB_EVENT_END && i < film->tracks.count; i++)
        add_agent(film, &film->tracks.items[i], &event->agents[i], INFINITY);
    if (event->type != KERB_EVENT_FRAME)
        return true;
    film->start = isnan(film->start) ? event->time : film->start;
    for (uint32_t i = 0; i < event->frame.sample_count; i++) {
        const struct kerb_sample *sample = &event->frame.samples[i];
        if (!film->has_origin)
            film->origin = kerb_mesh_origin_near(kerb_sample_at(sample));
        film->has_origin = true;
        if (!KERB_PUSH(film->tracks.items[sample->agent],
                       (struct key){*sample, (float)(event->time - film->start)}))
            return false;
    }
    return true;
}

static bool add_scenery(struct film *film)
{
    struct kerb_job *job = film->job;
    struct kerb_mesh meshes[KERB_SCENERY_COUNT] = {0};
    bool ok = kerb_mesh_scenery(meshes, job->world, film->origin, job->warnings, job->error);
    for (uint32_t i = 0; i < KERB_SCENERY_COUNT; i++) {
        if (ok && meshes[i].corners.count) {
            uint32_t mesh = kerb_glb_add_mesh(&film->glb, kerb_finishes[i].name, meshes, i, 1);
            uint32_t node = kerb_glb_add(&film->glb, KERB_GLB_NODES,
                                         json_pack("{ss si}", "name", kerb_finishes[i].name, "mesh", mesh));
            (void)kerb_glb_add(&film->glb, KERB_GLB_ROOTS, json_integer(node));
        }
        kerb_mesh_free(&meshes[i]);
    }
    return ok;
}

static json_t *make_asset(const struct film *film)
{
    const struct kerb_world *world = film->job->world;
    const char *credit = kerb_world_credit(world);
    /* The start is text, because reals are written with only a float's digits. */
    return json_pack("{ss ss ss* s{s[II] ss* ss}}", "version", "2.0", "generator", "Kerb " KERB_VERSION,
                     "copyright", *credit ? credit : NULL, "extras", "origin", (json_int_t)film->origin.x,
                     (json_int_t)film->origin.y, "crs", world->graph.crs, "start_s",
                     kerb_decimal_of(isnan(film->start) ? 0 : film->start).text);
}

bool kerb_write_gltf(struct kerb_job *job)
{
    if (!job->world->has_network && job->world->graph.edges.count)
        return KERB_FAIL(job->error, "%s: this network has no lanes yet: pipe it through cellify", job->name);
    struct film film = {job, .start = NAN};
    film.has_origin = kerb_mesh_origin(job->world, &film.origin);
    bool ok = (KERB_RESERVE(film.tracks, 1) || KERB_NO_MEMORY(job->error)) && add_scenery(&film);
    while (ok && !job->ended) {
        struct kerb_event event;
        ok = kerb_job_next(job, &event) && (add_event(&film, &event) || KERB_NO_MEMORY(job->error)) &&
             kerb_glb_check(&film.glb, job->name, job->error);
    }
    ok = ok && kerb_glb_write(&film.glb, make_asset(&film), job->outputs[0], job->error);
    for (uint32_t i = 0; i < film.tracks.count; i++)
        free(film.tracks.items[i].items);
    free(film.tracks.items);
    free(film.times.items);
    free(film.values.items);
    kerb_glb_free(&film.glb);
    return ok;
}
