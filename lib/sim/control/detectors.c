#include "sim/control/detectors.h"

#include <stdlib.h>
#include <string.h>

static const double watch_interval = 0.5; /* s */

bool kerb_detectors_sample(struct kerb_detectors *detectors, struct kerb_core *core, bool posed)
{
    if (!kerb_got_memory(core, KERB_RESERVE(detectors->samples, (size_t)core->tally.trips.running + 1)))
        return false;
    detectors->samples.count = kerb_core_sample(core, KERB_ENGINE_COUNT, posed, detectors->samples.items);
    return true;
}

/* The connection from a lane into a link; or if it has no proper one, from another lane of its own link. NULL
 * if the link does not come next. */
static const struct kerb_connection *turn_into(const struct kerb_network *network, uint32_t lane,
                                               uint32_t link)
{
    const struct kerb_link *road = &network->links.items[network->lanes.items[lane].link];
    const struct kerb_connection *last_resort = NULL;
    for (uint32_t i = 0; i < road->lane_count; i++) {
        uint32_t other = lane + i - (lane + i < road->first_lane + road->lane_count ? 0 : road->lane_count);
        const struct kerb_lane *from = &network->lanes.items[other];
        for (uint32_t k = 0; k < from->connection_count; k++) {
            const struct kerb_connection *connection =
                &network->connections.items[from->first_connection + k];
            if (network->lanes.items[connection->to_lane].link != link)
                continue;
            if (!(connection->flags & KERB_CONNECTION_LAST_RESORT))
                return connection;
            last_resort = connection;
        }
    }
    return last_resort;
}

static void count_passage(struct kerb_detectors *detectors, const struct kerb_network *network, uint32_t lane,
                          const struct kerb_connection *connection)
{
    detectors->passed.items[lane]++;
    if (connection && connection->signal != KERB_NONE)
        detectors->passed.items[network->lanes.count + connection->signal]++;
}

/* A lane or a connection may be too short for a vehicle to be seen on it. */
static void note_move(struct kerb_detectors *detectors, const struct kerb_network *network,
                      struct kerb_watched *watched, uint32_t shape)
{
    uint32_t lane = kerb_lane_entered(network, watched->shape - 1);
    const struct kerb_connection *connection =
        shape < network->lanes.count ? NULL : &network->connections.items[shape - network->lanes.count];
    uint32_t link = network->lanes.items[connection ? connection->from_lane : shape].link;
    bool passes = network->lanes.items[lane].link != link;
    if (passes)
        count_passage(detectors, network, lane, turn_into(network, lane, link));
    if (connection)
        count_passage(detectors, network, connection->from_lane, connection);
    if (passes || connection)
        watched->waited = 0;
}

void kerb_detectors_watch(struct kerb_detectors *detectors, struct kerb_core *core)
{
    const struct kerb_network *network = core->network;
    uint32_t steps = kerb_steps_in(core, watch_interval);
    if (core->steps % steps != 0 || network->lanes.count == 0 ||
        !kerb_got_memory(
            core, KERB_RESIZE(detectors->trips, core->trips.engines.count) &&
                      KERB_RESIZE(detectors->passed, (size_t)network->lanes.count + network->signal_count)) ||
        !kerb_detectors_sample(detectors, core, false))
        return;
    float seconds = (float)(steps * core->settings.step);
    for (const struct kerb_sample *sample = detectors->samples.items;
         sample < KERB_END_OF(detectors->samples); sample++) {
        struct kerb_watched *watched = &detectors->trips.items[sample->agent];
        if (watched->shape != sample->lane + 1 && sample->lane != KERB_NONE) {
            if (watched->shape)
                note_move(detectors, network, watched, sample->lane);
            watched->shape = sample->lane + 1;
        }
        watched->waited += sample->speed < KERB_STANDING_SPEED ? seconds : 0;
    }
}

/* For a vehicle that is `distance` m from a line. */
static void detect(const struct kerb_detectors *detectors, const struct kerb_core *core,
                   const struct kerb_sample *sample, double distance, struct kerb_detection *detection)
{
    float waited = kerb_waited(detectors, sample->agent);
    detection->vehicles++;
    detection->near += distance <= KERB_NEAR_SIGNAL;
    detection->speeds += sample->speed;
    detection->waiting += waited;
    detection->longest_wait = (float)kerb_max(detection->longest_wait, waited);
    if (sample->speed >= KERB_STANDING_SPEED)
        return;
    double length = kerb_trip_vehicle(core->demand, &core->demand->trips.items[sample->agent])->length;
    detection->queue++;
    detection->queue_length = (float)kerb_max(detection->queue_length, distance + length / 2);
}

bool kerb_detect_lanes(struct kerb_detectors *detectors, struct kerb_core *core, struct kerb_detection *lanes)
{
    const struct kerb_network *network = core->network;
    if (!kerb_detectors_sample(detectors, core, false))
        return false;
    memset(lanes, 0, network->lanes.count * sizeof *lanes);
    for (const struct kerb_sample *sample = detectors->samples.items;
         sample < KERB_END_OF(detectors->samples); sample++)
        if (sample->lane < network->lanes.count && !kerb_area_trip_at(core->demand, sample->agent))
            detect(detectors, core, sample,
                   kerb_stop_line(&network->lanes.items[sample->lane]) - sample->position,
                   &lanes[sample->lane]);
    return true;
}

uint32_t kerb_next_signal(struct kerb_changes *control, const struct kerb_sample *sample, double *distance)
{
    const struct kerb_core *core = control->core;
    const struct kerb_network *network = core->network;
    const struct kerb_whereabouts *vehicle = kerb_control_locate(control, sample->agent);
    if (!vehicle || network->signal_count == 0)
        return KERB_NONE;
    uint32_t lane = kerb_lane_entered(network, sample->lane);
    double start = -sample->position; /* m to the start of that lane */
    if (lane != sample->lane)
        start += network->connections.items[sample->lane - network->lanes.count].shape.length;
    /* One in cells is shown where it was up to a second ago. */
    uint32_t leg = vehicle->leg;
    while (leg > 0 && kerb_itinerary_link(core, vehicle->itinerary, leg) != network->lanes.items[lane].link)
        leg--;
    for (bool own_link = true; ++leg < vehicle->itinerary->leg_count; own_link = false) {
        *distance = start + kerb_stop_line(&network->lanes.items[lane]);
        const struct kerb_connection *connection =
            own_link || *distance <= KERB_SIGNAL_REACH
                ? turn_into(network, lane, kerb_itinerary_link(core, vehicle->itinerary, leg))
                : NULL;
        if (!connection || connection->signal != KERB_NONE)
            return connection ? connection->signal : KERB_NONE;
        start += network->lanes.items[lane].shape.length + connection->shape.length;
        lane = connection->to_lane;
    }
    return KERB_NONE;
}

bool kerb_detect_signals(struct kerb_detectors *detectors, struct kerb_changes *control,
                         struct kerb_detection *signals)
{
    if (!kerb_detectors_sample(detectors, control->core, false))
        return false;
    memset(signals, 0, control->core->network->signal_count * sizeof *signals);
    for (const struct kerb_sample *sample = detectors->samples.items;
         sample < KERB_END_OF(detectors->samples); sample++) {
        double distance;
        uint32_t signal = kerb_next_signal(control, sample, &distance);
        if (signal != KERB_NONE)
            detect(detectors, control->core, sample, distance, &signals[signal]);
    }
    return !control->core->out_of_memory;
}

void kerb_detectors_archive(struct kerb_detectors *detectors, struct kerb_archive *archive)
{
    KERB_ARCHIVE_ARRAY(archive, detectors->trips);
    KERB_ARCHIVE_ARRAY(archive, detectors->passed);
}

void kerb_detectors_free(struct kerb_detectors *detectors)
{
    free(detectors->trips.items);
    free(detectors->passed.items);
    free(detectors->samples.items);
}
