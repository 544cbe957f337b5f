/* Packs a run for the page. The RunFacts of data.js describe the result. */
#include "export/page/parcel.h"

#include <stdlib.h>

enum {
    STILL_X,
    STILL_Y,
    STILL_HEADING,
    STILL_SPEED,
    STILL_ACCEL,
    STILL_STATE,
    STILL_STREET,
    STILL_ARTICULATION,
    STILL_COLUMN_COUNT
};

struct memory {
    int64_t value, change;
    bool seen;
};

/* Each value less the actor's one before; for x and y, less the change before that too. */
static void pack_still_column(struct kerb_parcel *parcel, const struct kerb_reel *reel, int column)
{
    static const char *const names[] = {"x",     "y",     "heading", "speed",
                                        "accel", "state", "street",  "articulation"};
    struct memory *memories = NULL;
    if (!KERB_ALLOCATE(memories, reel->actors.count)) {
        parcel->failed = true;
        return;
    }
    kerb_parcel_column(parcel, names[column], reel->stills.count, false);
    for (uint32_t i = 0; i < reel->stills.count; i++) {
        const struct kerb_still *still = &reel->stills.items[i];
        const int64_t values[] = {still->x,     still->y,     still->heading, still->speed,
                                  still->accel, still->state, still->street,  still->articulation};
        struct memory *memory = &memories[still->actor];
        int64_t change = values[column] - memory->value;
        kerb_parcel_number(parcel, change - memory->change);
        *memory = (struct memory){values[column], memory->seen && column <= STILL_Y ? change : 0, true};
    }
    free(memories);
}

static void pack_frames(struct kerb_parcel *parcel, const struct kerb_reel *reel, uint32_t signal_count)
{
    const double millisecond = 1000;
    kerb_parcel_column(parcel, "milliseconds", reel->frames.count, true);
    for (uint32_t i = 0; i < reel->frames.count; i++)
        kerb_parcel_number(parcel, llrint(kerb_clamp(reel->frames.items[i].time, -1e12, 1e12) * millisecond));
    kerb_parcel_column(parcel, "frameEnd", reel->frames.count, true);
    for (uint32_t i = 0, end = 0; i < reel->frames.count; i++)
        kerb_parcel_number(parcel, end += reel->frames.items[i].still_count);
    kerb_parcel_column(parcel, "colours", reel->colours.count, true);
    for (uint32_t signal = 0; signal < signal_count; signal++)
        for (uint32_t i = 0; i < reel->frames.count; i++)
            kerb_parcel_number(parcel, reel->colours.items[i * signal_count + signal]);
    kerb_parcel_column(parcel, "actor", reel->stills.count, true);
    for (uint32_t i = 0; i < reel->stills.count; i++)
        kerb_parcel_number(parcel, reel->stills.items[i].actor);
    for (int column = 0; column < STILL_COLUMN_COUNT; column++)
        pack_still_column(parcel, reel, column);
}

static void pack_colours(struct kerb_parcel *parcel, const char *key, const uint32_t *colours, uint32_t count)
{
    json_t *array = json_array();
    for (uint32_t i = 0; i < count; i++)
        kerb_parcel_append(parcel, array, json_integer(colours[i]));
    kerb_parcel_set(parcel, key, array);
}

static void pack_looks(struct kerb_parcel *parcel, const struct kerb_study *study)
{
    uint32_t identities[KERB_IDENTITY_COUNT];
    for (uint32_t i = 0; i < KERB_IDENTITY_COUNT; i++)
        identities[i] = kerb_identity_colour(i);
    pack_colours(parcel, "identityColours", identities, KERB_IDENTITY_COUNT);
    pack_colours(parcel, "kindColours", kerb_kind_colours, KERB_KIND_COUNT);
    pack_colours(parcel, "signalColours", kerb_signal_colours, KERB_COLOUR_COUNT);
    json_t *kinds = json_array();
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++)
        kerb_parcel_append(parcel, kinds, json_string(kerb_kind_name(kind)));
    kerb_parcel_set(parcel, "kinds", kinds);
    json_t *keys = json_object();
    for (int tint = 0; kerb_agent_tint_names[tint]; tint++) {
        struct kerb_legend_key key = kerb_agent_key(study, tint);
        parcel->failed |= json_object_set_new(keys, kerb_agent_tint_names[tint], kerb_json_key(&key)) != 0;
    }
    kerb_parcel_set(parcel, "keys", keys);
    kerb_parcel_set(parcel, "tint", json_string(kerb_agent_tint_names[study->settings->agent_tint]));
}

char *kerb_pack_reel(const struct kerb_reel *reel, const struct kerb_study *study)
{
    struct kerb_parcel parcel = {0};
    kerb_parcel_set(&parcel, "origin", json_pack("[ff]", reel->origin.x, reel->origin.y));
    kerb_parcel_set(&parcel, "steps",
                    json_pack("{si si si}", "metre", KERB_PAGE_STEPS_PER_METRE, "turn",
                              KERB_PAGE_STEPS_PER_TURN, "speed", KERB_PAGE_STEPS_PER_SPEED));
    kerb_parcel_set(&parcel, "at", isnan(study->settings->at) ? json_null() : json_real(study->settings->at));
    kerb_parcel_set(&parcel, "trails", json_real(study->settings->trails));
    kerb_parcel_set(&parcel, "oneFrameIn", json_integer(1LL << reel->frame_shift));
    kerb_parcel_set(&parcel, "oneAgentIn", json_integer(1LL << reel->actor_shift));
    kerb_parcel_set(&parcel, "megabytes", json_real(study->settings->megabytes));
    pack_looks(&parcel, study);
    json_t *actors = json_array();
    for (uint32_t i = 0; i < reel->actors.count; i++) {
        const struct kerb_agent *agent = &reel->actors.items[i].agent;
        kerb_parcel_append(&parcel, actors,
                           json_pack("[o i f f f o f f]", kerb_json_text(agent->id), agent->kind,
                                     round(agent->length * 100.0) / 100, round(agent->width * 100.0) / 100,
                                     agent->depart, kerb_json_text(agent->type),
                                     round(agent->hitch * 100.0) / 100,
                                     round(agent->overhang * 100.0) / 100));
    }
    kerb_parcel_set(&parcel, "actors", actors);
    pack_frames(&parcel, reel, study->world->network.signal_count);
    return kerb_parcel_close(&parcel);
}
