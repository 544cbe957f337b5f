#include "export/view/reel.h"

#include <stdlib.h>
#include <string.h>

static const double longest_gap = 2.5; /* s between frames, beyond which vehicles would cut corners */
static const double few = 16;          /* agents in a frame, which are not worth thinning */

enum {
    MOST_SHIFT = 31
};

static bool is_kept(uint64_t number, uint32_t shift)
{
    return (number & ((1ULL << shift) - 1)) == 0;
}

/* Drops the actors that `places` has as 0, and leaves there 1 + the new index of each other. */
static void recast(struct kerb_reel *reel, uint32_t *places)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < reel->actors.count; i++) {
        struct kerb_actor actor = reel->actors.items[i];
        if (places[i]) {
            reel->actors.items[kept++] = actor;
            places[i] = kept;
        } else {
            reel->id_bytes -= strlen(actor.agent.id);
            free((char *)actor.agent.id);
        }
        if (reel->casting.items[actor.number] == i + 1)
            reel->casting.items[actor.number] = places[i];
    }
    reel->actors.count = kept;
    for (uint32_t i = 0; i < reel->stills.count; i++)
        reel->stills.items[i].actor = places[reel->stills.items[i].actor] - 1;
}

bool kerb_reel_thin(struct kerb_reel *reel, bool *thinned)
{
    const struct kerb_reel_frame *frames = reel->frames.items;
    uint32_t count = reel->frames.count;
    bool crowded = reel->stills.count > few * count && reel->actor_shift < MOST_SHIFT;
    bool fewer_frames =
        count > 2 && reel->frame_shift < MOST_SHIFT &&
        (!crowded || 2 * (frames[count - 1].time - frames[0].time) / (count - 1) < longest_gap);
    uint32_t *places = NULL;
    *thinned = fewer_frames || crowded;
    if (!*thinned || !KERB_ALLOCATE(places, reel->actors.count))
        return !*thinned;
    reel->frame_shift += fewer_frames;
    reel->actor_shift += !fewer_frames;
    size_t signals = reel->colours.count / count;
    reel->frames.count = reel->stills.count = 0;
    for (uint32_t i = 0, first = 0; i < count; i++) {
        struct kerb_reel_frame frame = frames[i];
        uint32_t start = first;
        first += frame.still_count;
        if (fewer_frames && i % 2)
            continue;
        frame.still_count = 0;
        for (uint32_t k = start; k < first; k++) {
            struct kerb_still still = reel->stills.items[k];
            if (is_kept(reel->actors.items[still.actor].serial, reel->actor_shift)) {
                reel->stills.items[reel->stills.count++] = still;
                places[still.actor] = 1;
                frame.still_count++;
            }
        }
        if (signals > 0)
            memmove(reel->colours.items + reel->frames.count * signals, reel->colours.items + i * signals,
                    signals);
        reel->frames.items[reel->frames.count++] = frame;
    }
    reel->colours.count = (uint32_t)(reel->frames.count * signals);
    recast(reel, places);
    free(places);
    return true;
}

static bool cast(struct kerb_reel *reel, const struct kerb_agent *agent, uint32_t number, uint32_t serial)
{
    struct kerb_actor actor = {*agent, serial, number};
    if (!kerb_agent_keep_names(&actor.agent) || !KERB_PUSH(reel->actors, actor)) {
        free((char *)actor.agent.id);
        return false;
    }
    reel->id_bytes += strlen(actor.agent.id);
    reel->casting.items[number] = reel->actors.count;
    return true;
}

static struct kerb_still still_of(const struct kerb_reel *reel, const struct kerb_network *network,
                                  const struct kerb_sample *sample)
{
    uint32_t lane = sample->lane;
    if (lane != KERB_NONE && lane >= network->lanes.count)
        lane = network->paths.items[lane - network->lanes.count].from_lane;
    int level = (int)kerb_clamp(kerb_sample_level(network, sample), -1, 1);
    return (struct kerb_still){
        (int32_t)lrint(
            kerb_clamp((sample->x - reel->origin.x) * KERB_PAGE_STEPS_PER_METRE, INT32_MIN, INT32_MAX)),
        (int32_t)lrint(
            kerb_clamp((sample->y - reel->origin.y) * KERB_PAGE_STEPS_PER_METRE, INT32_MIN, INT32_MAX)),
        reel->casting.items[sample->agent] - 1,
        lane == KERB_NONE ? 0 : network->links.items[network->lanes.items[lane].link].name,
        (int16_t)lrint(sample->heading / (2 * KERB_PI) * KERB_PAGE_STEPS_PER_TURN),
        (int16_t)lrint(kerb_clamp(sample->speed * KERB_PAGE_STEPS_PER_SPEED, INT16_MIN, INT16_MAX)),
        (int16_t)lrint(kerb_clamp(sample->accel * KERB_PAGE_STEPS_PER_SPEED, INT16_MIN, INT16_MAX)),
        (int16_t)lrint(sample->articulation / (2 * KERB_PI) * KERB_PAGE_STEPS_PER_TURN),
        (uint8_t)(sample->lights % KERB_PAGE_STATES_PER_LEVEL + KERB_PAGE_STATES_PER_LEVEL * (level + 1))};
}

static bool add_frame(struct kerb_reel *reel, const struct kerb_study *study, const struct kerb_event *event)
{
    const struct kerb_network *network = &study->world->network;
    struct kerb_reel_frame frame = {event->time, 0};
    for (uint32_t i = 0; i < event->frame.sample_count; i++) {
        const struct kerb_sample *sample = &event->frame.samples[i];
        const struct kerb_agent *agent = &event->agents[sample->agent];
        uint32_t serial = study->serials.items[sample->agent];
        if (!is_kept(serial, reel->actor_shift) || !kerb_study_wants(study, agent, sample))
            continue;
        if (reel->stills.count == 0)
            reel->origin = (struct kerb_vec){round(sample->x), round(sample->y)};
        if ((!reel->casting.items[sample->agent] && !cast(reel, agent, sample->agent, serial)) ||
            !KERB_PUSH(reel->stills, still_of(reel, network, sample)))
            return false;
        frame.still_count++;
    }
    for (uint32_t i = 0; i < network->signal_count; i++)
        if (!KERB_PUSH(reel->colours, event->frame.colours[i]))
            return false;
    return KERB_PUSH(reel->frames, frame);
}

static size_t bytes_held(const struct kerb_reel *reel)
{
    return reel->stills.count * sizeof *reel->stills.items + reel->frames.count * sizeof *reel->frames.items +
           reel->actors.count * sizeof *reel->actors.items + reel->colours.count + reel->id_bytes;
}

bool kerb_reel_add(struct kerb_reel *reel, const struct kerb_study *study, const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (event->agent >= reel->casting.count && !KERB_RESIZE(reel->casting, (size_t)event->agent + 1))
            return false;
        reel->casting.items[event->agent] = 0;
    }
    if (event->type != KERB_EVENT_FRAME || event->time < study->settings->from ||
        event->time > study->settings->to || !is_kept(reel->frames_seen++, reel->frame_shift))
        return true;
    bool thinned = false;
    return add_frame(reel, study, event) &&
           (bytes_held(reel) <= reel->room || kerb_reel_thin(reel, &thinned));
}

void kerb_reel_free(struct kerb_reel *reel)
{
    for (uint32_t i = 0; i < reel->actors.count; i++)
        free((char *)reel->actors.items[i].agent.id);
    free(reel->actors.items);
    free(reel->frames.items);
    free(reel->stills.items);
    free(reel->colours.items);
    free(reel->casting.items);
    *reel = (struct kerb_reel){0};
}
