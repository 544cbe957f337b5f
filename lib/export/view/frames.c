#include "export/view/frames.h"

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
static void recast(struct kerb_frames *frames, uint32_t *places)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < frames->actors.count; i++) {
        struct kerb_actor actor = frames->actors.items[i];
        if (places[i]) {
            frames->actors.items[kept++] = actor;
            places[i] = kept;
        } else {
            frames->id_bytes -= strlen(actor.agent.id);
            free((char *)actor.agent.id);
        }
        if (frames->casting.items[actor.number] == i + 1)
            frames->casting.items[actor.number] = places[i];
    }
    frames->actors.count = kept;
    for (uint32_t i = 0; i < frames->stills.count; i++)
        frames->stills.items[i].actor = places[frames->stills.items[i].actor] - 1;
}

bool kerb_frames_thin(struct kerb_frames *frames, bool *thinned)
{
    const struct kerb_kept_frame *kept = frames->kept.items;
    uint32_t count = frames->kept.count;
    bool crowded = frames->stills.count > few * count && frames->actor_shift < MOST_SHIFT;
    bool fewer_frames = count > 2 && frames->frame_shift < MOST_SHIFT &&
                        (!crowded || 2 * (kept[count - 1].time - kept[0].time) / (count - 1) < longest_gap);
    uint32_t *places = NULL;
    *thinned = fewer_frames || crowded;
    if (!*thinned || !KERB_ALLOCATE(places, frames->actors.count))
        return !*thinned;
    frames->frame_shift += fewer_frames;
    frames->actor_shift += !fewer_frames;
    size_t signals = frames->colours.count / count;
    frames->kept.count = frames->stills.count = 0;
    for (uint32_t i = 0, first = 0; i < count; i++) {
        struct kerb_kept_frame frame = kept[i];
        uint32_t start = first;
        first += frame.still_count;
        if (fewer_frames && i % 2)
            continue;
        frame.still_count = 0;
        for (uint32_t k = start; k < first; k++) {
            struct kerb_still still = frames->stills.items[k];
            if (is_kept(frames->actors.items[still.actor].serial, frames->actor_shift)) {
                frames->stills.items[frames->stills.count++] = still;
                places[still.actor] = 1;
                frame.still_count++;
            }
        }
        if (signals > 0)
            memmove(frames->colours.items + frames->kept.count * signals, frames->colours.items + i * signals,
                    signals);
        frames->kept.items[frames->kept.count++] = frame;
    }
    frames->colours.count = (uint32_t)(frames->kept.count * signals);
    recast(frames, places);
    free(places);
    return true;
}

static bool cast(struct kerb_frames *frames, const struct kerb_agent *agent, uint32_t number, uint32_t serial)
{
    struct kerb_actor actor = {*agent, serial, number, NAN};
    if (!kerb_agent_keep_names(&actor.agent) || !KERB_PUSH(frames->actors, actor)) {
        free((char *)actor.agent.id);
        return false;
    }
    frames->id_bytes += strlen(actor.agent.id);
    frames->casting.items[number] = frames->actors.count;
    return true;
}

static struct kerb_still still_of(const struct kerb_frames *frames, const struct kerb_network *network,
                                  const struct kerb_sample *sample)
{
    uint32_t lane = sample->lane;
    if (lane != KERB_NONE && lane >= network->lanes.count)
        lane = network->connections.items[lane - network->lanes.count].from_lane;
    int level = (int)kerb_clamp(kerb_sample_level(network, sample), -1, 1);
    return (struct kerb_still){
        (int32_t)lrint(
            kerb_clamp((sample->x - frames->origin.x) * KERB_PAGE_STEPS_PER_METRE, INT32_MIN, INT32_MAX)),
        (int32_t)lrint(
            kerb_clamp((sample->y - frames->origin.y) * KERB_PAGE_STEPS_PER_METRE, INT32_MIN, INT32_MAX)),
        frames->casting.items[sample->agent] - 1,
        lane == KERB_NONE ? 0 : network->links.items[network->lanes.items[lane].link].name,
        (int16_t)lrint(sample->heading / (2 * KERB_PI) * KERB_PAGE_STEPS_PER_TURN),
        (int16_t)lrint(kerb_clamp(sample->speed * KERB_PAGE_STEPS_PER_SPEED, INT16_MIN, INT16_MAX)),
        (int16_t)lrint(kerb_clamp(sample->accel * KERB_PAGE_STEPS_PER_SPEED, INT16_MIN, INT16_MAX)),
        (int16_t)lrint(sample->articulation / (2 * KERB_PI) * KERB_PAGE_STEPS_PER_TURN),
        (uint8_t)(sample->lights % KERB_PAGE_STATES_PER_LEVEL + KERB_PAGE_STATES_PER_LEVEL * (level + 1))};
}

static bool add_frame(struct kerb_frames *frames, const struct kerb_run_summary *summary,
                      const struct kerb_event *event)
{
    const struct kerb_network *network = &summary->world->network;
    struct kerb_kept_frame frame = {event->time, 0};
    for (uint32_t i = 0; i < event->frame.sample_count; i++) {
        const struct kerb_sample *sample = &event->frame.samples[i];
        const struct kerb_agent *agent = &event->agents[sample->agent];
        uint32_t serial = summary->serials.items[sample->agent];
        if (!is_kept(serial, frames->actor_shift) || !kerb_run_summary_wants(summary, agent, sample))
            continue;
        if (frames->stills.count == 0)
            frames->origin = (struct kerb_vec){round(sample->x), round(sample->y)};
        if ((!frames->casting.items[sample->agent] && !cast(frames, agent, sample->agent, serial)) ||
            !KERB_PUSH(frames->stills, still_of(frames, network, sample)))
            return false;
        frame.still_count++;
    }
    for (uint32_t i = 0; i < network->signal_count; i++)
        if (!KERB_PUSH(frames->colours, event->frame.colours[i]))
            return false;
    return KERB_PUSH(frames->kept, frame);
}

static size_t bytes_held(const struct kerb_frames *frames)
{
    return frames->stills.count * sizeof *frames->stills.items +
           frames->kept.count * sizeof *frames->kept.items +
           frames->actors.count * sizeof *frames->actors.items + frames->colours.count + frames->id_bytes;
}

bool kerb_frames_add(struct kerb_frames *frames, const struct kerb_run_summary *summary,
                     const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (event->agent >= frames->casting.count && !KERB_RESIZE(frames->casting, (size_t)event->agent + 1))
            return false;
        frames->casting.items[event->agent] = 0;
    }
    if (event->type == KERB_EVENT_ARRIVAL && frames->casting.items[event->agent])
        frames->actors.items[frames->casting.items[event->agent] - 1].arrive = event->time;
    if (event->type != KERB_EVENT_FRAME || event->time < summary->settings->from ||
        event->time > summary->settings->to || !is_kept(frames->frames_seen++, frames->frame_shift))
        return true;
    bool thinned = false;
    return add_frame(frames, summary, event) &&
           (bytes_held(frames) <= frames->room || kerb_frames_thin(frames, &thinned));
}

void kerb_frames_free(struct kerb_frames *frames)
{
    for (uint32_t i = 0; i < frames->actors.count; i++)
        free((char *)frames->actors.items[i].agent.id);
    free(frames->actors.items);
    free(frames->kept.items);
    free(frames->stills.items);
    free(frames->colours.items);
    free(frames->casting.items);
    *frames = (struct kerb_frames){0};
}
