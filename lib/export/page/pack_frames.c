/* Packs a run for the page. The RunFacts of data.js describe the result. */
#include "export/page/payload.h"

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
static void pack_still_column(struct kerb_payload *payload, const struct kerb_frames *frames, int column)
{
    static const char *const names[] = {"x",     "y",     "heading", "speed",
                                        "accel", "state", "street",  "articulation"};
    struct memory *memories = NULL;
    if (!KERB_ALLOCATE(memories, frames->actors.count)) {
        payload->failed = true;
        return;
    }
    kerb_payload_column(payload, names[column], frames->stills.count, false);
    for (uint32_t i = 0; i < frames->stills.count; i++) {
        const struct kerb_still *still = &frames->stills.items[i];
        const int64_t values[] = {still->x,     still->y,     still->heading, still->speed,
                                  still->accel, still->state, still->street,  still->articulation};
        struct memory *memory = &memories[still->actor];
        int64_t change = values[column] - memory->value;
        kerb_payload_number(payload, change - memory->change);
        *memory = (struct memory){values[column], memory->seen && column <= STILL_Y ? change : 0, true};
    }
    free(memories);
}

static void pack_times(struct kerb_payload *payload, const struct kerb_frames *frames, uint32_t signal_count)
{
    const double millisecond = 1000;
    kerb_payload_column(payload, "milliseconds", frames->kept.count, true);
    for (uint32_t i = 0; i < frames->kept.count; i++)
        kerb_payload_number(payload,
                            llrint(kerb_clamp(frames->kept.items[i].time, -1e12, 1e12) * millisecond));
    kerb_payload_column(payload, "frameEnd", frames->kept.count, true);
    for (uint32_t i = 0, end = 0; i < frames->kept.count; i++)
        kerb_payload_number(payload, end += frames->kept.items[i].still_count);
    kerb_payload_column(payload, "colours", frames->colours.count, true);
    for (uint32_t signal = 0; signal < signal_count; signal++)
        for (uint32_t i = 0; i < frames->kept.count; i++)
            kerb_payload_number(payload, frames->colours.items[i * signal_count + signal]);
    kerb_payload_column(payload, "actor", frames->stills.count, true);
    for (uint32_t i = 0; i < frames->stills.count; i++)
        kerb_payload_number(payload, frames->stills.items[i].actor);
    for (int column = 0; column < STILL_COLUMN_COUNT; column++)
        pack_still_column(payload, frames, column);
}

static void pack_colours(struct kerb_payload *payload, const char *key, const uint32_t *colours,
                         uint32_t count)
{
    json_t *array = json_array();
    for (uint32_t i = 0; i < count; i++)
        kerb_payload_append(payload, array, json_integer(colours[i]));
    kerb_payload_set(payload, key, array);
}

static void pack_looks(struct kerb_payload *payload, const struct kerb_run_summary *summary)
{
    uint32_t identities[KERB_IDENTITY_COUNT];
    for (uint32_t i = 0; i < KERB_IDENTITY_COUNT; i++)
        identities[i] = kerb_identity_colour(i);
    pack_colours(payload, "identityColours", identities, KERB_IDENTITY_COUNT);
    pack_colours(payload, "kindColours", kerb_kind_colours, KERB_KIND_COUNT);
    pack_colours(payload, "signalColours", kerb_signal_colours, KERB_COLOUR_COUNT);
    json_t *kinds = json_array();
    for (enum kerb_kind kind = 0; kind < KERB_KIND_COUNT; kind++)
        kerb_payload_append(payload, kinds, json_string(kerb_kind_name(kind)));
    kerb_payload_set(payload, "kinds", kinds);
    json_t *keys = json_object();
    for (int tint = 0; kerb_agent_tint_names[tint]; tint++) {
        struct kerb_legend_key key = kerb_agent_key(summary, tint);
        struct kerb_legend_key walkers = kerb_walker_key(summary, tint);
        json_t *pair = json_pack("[oo]", kerb_json_key(&key), kerb_json_key(&walkers));
        payload->failed |= json_object_set_new(keys, kerb_agent_tint_names[tint], pair) != 0;
    }
    kerb_payload_set(payload, "walkersByKind",
                     json_boolean(kerb_tint_of_kind(summary, KERB_AGENTS_BY_SPEED, KERB_PEDESTRIAN) ==
                                  KERB_AGENTS_BY_KIND));
    kerb_payload_set(payload, "keys", keys);
    kerb_payload_set(payload, "tint", json_string(kerb_agent_tint_names[summary->settings->agent_tint]));
}

char *kerb_pack_frames(const struct kerb_frames *frames, const struct kerb_run_summary *summary)
{
    struct kerb_payload payload = {0};
    kerb_payload_set(&payload, "origin", json_pack("[ff]", frames->origin.x, frames->origin.y));
    kerb_payload_set(&payload, "steps",
                     json_pack("{si si si}", "metre", KERB_PAGE_STEPS_PER_METRE, "turn",
                               KERB_PAGE_STEPS_PER_TURN, "speed", KERB_PAGE_STEPS_PER_SPEED));
    kerb_payload_set(&payload, "at",
                     isnan(summary->settings->at) ? json_null() : json_real(summary->settings->at));
    kerb_payload_set(&payload, "trails", json_real(summary->settings->trails));
    kerb_payload_set(&payload, "oneFrameIn", json_integer(1LL << frames->frame_shift));
    kerb_payload_set(&payload, "oneAgentIn", json_integer(1LL << frames->actor_shift));
    kerb_payload_set(&payload, "megabytes", json_real(summary->settings->megabytes));
    pack_looks(&payload, summary);
    json_t *actors = json_array();
    for (uint32_t i = 0; i < frames->actors.count; i++) {
        const struct kerb_agent *agent = &frames->actors.items[i].agent;
        double arrive = frames->actors.items[i].arrive;
        kerb_payload_append(&payload, actors,
                            json_pack("[o i f f f o f f o]", kerb_json_text(agent->id), agent->kind,
                                      round(agent->length * 100.0) / 100, round(agent->width * 100.0) / 100,
                                      agent->depart, kerb_json_text(agent->type),
                                      round(agent->hitch * 100.0) / 100, round(agent->overhang * 100.0) / 100,
                                      isfinite(arrive) ? json_real(arrive) : json_null()));
    }
    kerb_payload_set(&payload, "actors", actors);
    pack_times(&payload, frames, summary->world->network.signal_count);
    return kerb_payload_close(&payload);
}
