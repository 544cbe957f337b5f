/* SUMO's floating car data. There a vehicle is the middle of its front bumper, and its angle is a compass's.
 * Lanes have the names that netconvert gives those of our OpenDRIVE, unless they came from SUMO. Those within
 * junctions are numbered as only netconvert knows, and have none. */
#include "export/exchange/job.h"

#include "track/stride.h"

enum {
    DEGREE_DECIMALS = 8,
    DECIMALS = 3,
    ANGLE_DECIMALS = 2,
    TIME_DECIMALS = 6,
    SIGNAL_RIGHT = 1,
    SIGNAL_LEFT = 2,
    SIGNAL_BRAKE = 8
};

static void print_lane(FILE *file, const struct kerb_world *world, const struct kerb_sample *sample,
                       double half_length)
{
    const struct kerb_network *network = &world->network;
    if (sample->lane == KERB_NONE) {
        (void)fputs(" pos=\"0\" slope=\"0\"", file);
        return;
    }
    const struct kerb_shape *shape = kerb_sample_shape(network, sample->lane);
    const struct kerb_station *before =
        network->stations.items + shape->first_station + kerb_shape_segment(network, shape, sample->position);
    kerb_print_attribute(file, "pos", kerb_min(sample->position + half_length, shape->length), DECIMALS);
    if (sample->lane < network->lanes.count && sample->lane < world->graph.given.lanes.count) {
        const struct kerb_given_lane *lane = &world->graph.given.lanes.items[sample->lane];
        struct kerb_source_id edge = kerb_edge_id(&world->graph, lane->edge);
        char id[2 * sizeof edge];
        (void)snprintf(id, sizeof id, "%s_%u", edge.text, lane->index);
        kerb_print_text_attribute(file, "lane", id);
    } else if (sample->lane < network->lanes.count) {
        uint32_t link = network->lanes.items[sample->lane].link;
        (void)fprintf(file, " lane=\"-%u_%u\"", link + 1,
                      sample->lane - network->links.items[link].first_lane);
    }
    double slope = atan2((double)before[1].z - before[0].z, (double)before[1].position - before[0].position);
    kerb_print_attribute(file, "slope", slope / KERB_DEGREES(1), ANGLE_DECIMALS);
}

static bool print_vehicle(struct kerb_job *job, const struct kerb_agent *agent,
                          const struct kerb_sample *sample)
{
    FILE *file = job->file;
    const struct kerb_rig rig = kerb_agent_rig(agent);
    struct kerb_stance stance = kerb_sample_stance(&rig, sample);
    struct kerb_vec front =
        kerb_along(stance.centre, stance.leading, kerb_rig_leader(&rig, &stance).half_length);
    double heading = kerb_rig_bends(&rig) ? kerb_heading(stance.leading) : sample->heading;
    if (!kerb_job_place(job, &front))
        return false;
    /* In hundredths, so that rounding cannot give 360. */
    double angle = fmod(round(100 * (450 - heading / KERB_DEGREES(1))), 36000) / 100;
    (void)fputs("        <vehicle", file);
    kerb_print_text_attribute(file, "id", agent->id);
    kerb_print_attribute(file, "x", front.x, job->atlas ? DEGREE_DECIMALS : DECIMALS);
    kerb_print_attribute(file, "y", front.y, job->atlas ? DEGREE_DECIMALS : DECIMALS);
    kerb_print_attribute(file, "z", sample->z, DECIMALS);
    kerb_print_attribute(file, "angle", angle, ANGLE_DECIMALS);
    kerb_print_text_attribute(file, "type", agent->type);
    kerb_print_attribute(file, "speed", fabsf(sample->speed), DECIMALS);
    print_lane(file, job->world, sample, agent->length / 2);
    int signals = (sample->lights & KERB_LIGHT_RIGHT ? SIGNAL_RIGHT : 0) |
                  (sample->lights & KERB_LIGHT_LEFT ? SIGNAL_LEFT : 0) |
                  (sample->lights & KERB_LIGHT_BRAKE ? SIGNAL_BRAKE : 0);
    kerb_print_attribute(file, "signals", signals, 0);
    kerb_print_attribute(file, "acceleration", sample->accel, DECIMALS);
    (void)fputs("/>\n", file);
    return true;
}

static bool print_frame(struct kerb_job *job, const struct kerb_event *event)
{
    if (event->time < 0)
        return KERB_FAIL(job->error, "%s: has a frame at %g s, and FCD has no time before 0: give --from 0",
                         job->name, event->time);
    kerb_print_number(job->file, "    <timestep time=\"", event->time, TIME_DECIMALS);
    (void)fputs("\">\n", job->file);
    for (uint32_t i = 0; i < event->frame.sample_count; i++)
        if (!print_vehicle(job, &event->agents[event->frame.samples[i].agent], &event->frame.samples[i]))
            return false;
    (void)fputs("    </timestep>\n", job->file);
    return true;
}

/* A comment cannot hold two hyphens in a row. */
static void print_credit(FILE *file, const char *credit)
{
    (void)fputs("<!-- ", file);
    for (; *credit; credit++)
        if ((unsigned char)*credit >= ' ' && (credit[0] != '-' || credit[1] != '-'))
            (void)fputc(*credit, file);
    (void)fputs(" -->\n", file);
}

bool kerb_write_fcd(struct kerb_job *job)
{
    (void)fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n", job->file);
    if (*kerb_world_credit(job->world))
        print_credit(job->file, kerb_world_credit(job->world));
    (void)fputs("<fcd-export>\n", job->file);
    while (!job->ended) {
        struct kerb_event event;
        if (!kerb_job_next(job, &event) || (event.type == KERB_EVENT_FRAME && !print_frame(job, &event)))
            return false;
    }
    (void)fputs("</fcd-export>\n", job->file);
    return true;
}
