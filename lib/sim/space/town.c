#include "sim/space/town.h"

#include "sim/space/common/ground.h"
#include "sim/space/street/streets.h"

#include <stdlib.h>

struct town {
    struct kerb_engine engine;
    struct kerb_core *core;
    struct kerb_streets *streets; /* either may be NULL */
    struct kerb_walkers *walkers;
};

static const struct kerb_sighting *sightings_of(const struct town *town, uint32_t *count)
{
    *count = 0;
    return town->streets ? kerb_streets_sightings(town->streets, count) : NULL;
}

/* Vehicles go first, so that pedestrians see their new claims. */
static void move(struct kerb_engine *engine)
{
    const struct town *town = (struct town *)engine;
    uint32_t count;
    const struct kerb_sighting *vehicles = sightings_of(town, &count);
    town->core->tally.updates += count + town->core->tally.walks.running;
    for (uint32_t i = kerb_substeps(town->core); i > 0; i--) {
        if (town->streets)
            kerb_streets_move(town->streets, town->walkers);
        if (town->walkers)
            kerb_walkers_move(town->walkers, vehicles, count);
    }
}

static void hand_over(struct kerb_engine *engine)
{
    const struct town *town = (struct town *)engine;
    if (town->streets)
        kerb_streets_hand_over(town->streets);
    if (town->walkers)
        kerb_walkers_arrive(town->walkers);
}

static bool insert(struct kerb_engine *engine, uint32_t trip)
{
    const struct town *town = (struct town *)engine;
    if (!kerb_area_trip_at(town->core->demand, trip))
        return kerb_streets_insert(town->streets, trip, town->walkers);
    uint32_t count;
    const struct kerb_sighting *vehicles = sightings_of(town, &count);
    return kerb_walkers_insert(town->walkers, trip, vehicles, count);
}

static void plan(struct kerb_engine *engine)
{
    const struct town *town = (struct town *)engine;
    if (town->streets)
        kerb_streets_plan(town->streets);
    if (town->walkers)
        kerb_walkers_decide(town->walkers);
}

static uint32_t sample(const struct kerb_engine *engine, bool posed, struct kerb_sample *samples)
{
    const struct town *town = (const struct town *)engine;
    (void)posed; /* they always are */
    uint32_t count = town->streets ? kerb_streets_sample(town->streets, samples) : 0;
    return count + (town->walkers ? kerb_walkers_sample(town->walkers, samples + count) : 0);
}

static void archive_town(struct kerb_engine *engine, struct kerb_archive *archive)
{
    const struct town *town = (struct town *)engine;
    if (town->streets)
        kerb_streets_archive(town->streets, archive);
    if (town->walkers)
        kerb_walkers_archive(town->walkers, archive);
}

static void free_town(struct kerb_engine *engine)
{
    struct town *town = (struct town *)engine;
    kerb_walkers_free(town->walkers);
    kerb_streets_free(town->streets);
    free(town);
}

static struct kerb_room room(const struct kerb_engine *engine, uint32_t lane)
{
    return kerb_streets_room(((const struct town *)engine)->streets, lane);
}

static bool take(struct kerb_engine *engine, const struct kerb_traveller *traveller)
{
    return kerb_streets_take(((struct town *)engine)->streets, traveller);
}

static const struct kerb_engine_calls calls = {
    .move = move,
    .hand_over = hand_over,
    .insert = insert,
    .plan = plan,
    .sample = sample,
    .archive = archive_town,
    .free = free_town,
    .room = room,
    .take = take,
};

struct kerb_engine *kerb_town_create(struct kerb_junctions *junctions)
{
    struct kerb_core *core = junctions->core;
    const struct kerb_network *network = core->network;
    struct town *town;
    if (!KERB_ALLOCATE(town, 1))
        return NULL;
    struct kerb_space_model model =
        kerb_model_for(core, kerb_plan(network->junctions.items[network->junctions.count / 2].at));
    bool has_streets = network->shared_links.count > 0;
    bool has_walks = core->tally.walks.waiting > 0;
    *town = (struct town){{&calls},
                          core,
                          has_streets ? kerb_streets_create(junctions, &model) : NULL,
                          has_walks ? kerb_walkers_create(junctions, &model) : NULL};
    if ((town->streets || !has_streets) && (town->walkers || !has_walks))
        return &town->engine;
    free_town(&town->engine);
    return NULL;
}
