#include "export/view/run_summary.h"

#include "export/surface.h"
#include "export/view/palette.h"
#include "export/view/place.h"

#include <stdlib.h>
#include <string.h>

static const double verge = 30;           /* m beyond the place in which agents still count */
static const double squares_across = 180; /* a heat map has at most so many, unless told their size */
static const double least_square = 0.5;   /* m */
static const double speed_bin = 0.25;     /* km/h */
static const double accel_bin = 0.05;     /* m/s2 */
static const double backwards = 2;        /* m: the most that a change of lane can set a vehicle back */
static const double same_time = 1e-6;     /* s */

bool kerb_run_summary_start(struct kerb_run_summary *summary, const struct kerb_world *world,
                            const struct kerb_view_settings *settings, struct kerb_error *error)
{
    *summary = (struct kerb_run_summary){.world = world,
                                         .settings = settings,
                                         .roamed = KERB_EMPTY_BOX,
                                         .speeds.width = speed_bin,
                                         .accels.width = accel_bin,
                                         .moment = NAN,
                                         .one_in = 1,
                                         .heat.side = settings->square};
    if (!kerb_choose_place(world, settings, &summary->place, error))
        return false;
    if (isnan(summary->heat.side))
        summary->heat.side = kerb_round_up(
            kerb_max((summary->place.east - summary->place.west) / squares_across, least_square));
    if (settings->chart == KERB_CHART_TIME_SPACE && world->network.links.count > 0 &&
        !kerb_corridor_find(&summary->corridor, world, settings->street, settings->reverse, error))
        return false;
    if (settings->road_tint >= KERB_ROADS_BY_SPEED && world->network.links.count == 0)
        return KERB_FAIL(error,
                         "these trajectories are on no lanes, so no road has a speed or flow: use --heat");
    return ((settings->road_tint < KERB_ROADS_BY_SPEED ||
             KERB_ALLOCATE(summary->links, world->network.links.count)) &&
            KERB_ALLOCATE(summary->colours, world->network.signal_count)) ||
           KERB_NO_MEMORY(error);
}

bool kerb_run_summary_wants(const struct kerb_run_summary *summary, const struct kerb_agent *agent,
                            const struct kerb_sample *sample)
{
    struct kerb_box near = KERB_EMPTY_BOX;
    kerb_box_include(&near, kerb_sample_at(sample), verge);
    return summary->settings->kinds & KERB_KIND_BIT(agent->kind) &&
           (!kerb_place_is_chosen(summary->settings) || !kerb_place_is_known(&summary->place) ||
            summary->corridor.links.count > 0 || kerb_boxes_meet(&near, &summary->place));
}

/* Drops what no trail will show, and then whole agents until there is room. */
static void tidy_pieces(struct kerb_run_summary *summary)
{
    const struct kerb_view_settings *settings = summary->settings;
    for (;;) {
        uint32_t kept = 0;
        for (uint32_t i = 0; i < summary->pieces.count; i++) {
            const struct kerb_trace_piece *piece = &summary->pieces.items[i];
            bool timely =
                settings->chart == KERB_CHART_TIME_SPACE || piece->time > summary->last - settings->trails ||
                (piece->time > summary->moment - settings->trails && piece->time <= summary->moment);
            if (timely && piece->serial % summary->one_in == 0)
                summary->pieces.items[kept++] = *piece;
        }
        summary->pieces.count = kept;
        summary->tidy_at = (uint32_t)kerb_min(2.0 * kept + 1000, KERB_MOST_TRACE_PIECES);
        if (kept < KERB_MOST_TRACE_PIECES / 4 * 3)
            return;
        if (summary->one_in > summary->departure_count / 2) {
            summary->traces_cut = true;
            return;
        }
        summary->one_in *= 2;
    }
}

static bool add_piece(struct kerb_run_summary *summary, const struct kerb_stride *stride, uint8_t kind)
{
    const struct kerb_view_settings *settings = summary->settings;
    struct kerb_trace_piece piece = {kerb_sample_at(&stride->from),
                                     kerb_sample_at(&stride->to),
                                     stride->end,
                                     stride->to.speed,
                                     summary->serials.items[stride->to.agent],
                                     kind};
    if (stride->start == stride->end || summary->traces_cut || piece.serial % summary->one_in != 0)
        return true;
    if (settings->chart == KERB_CHART_TIME_SPACE) {
        bool along_x = summary->corridor.links.count == 0;
        const struct kerb_network *network = &summary->world->network;
        piece.from = (struct kerb_vec){
            stride->start,
            along_x ? stride->from.x : kerb_corridor_place(&summary->corridor, network, &stride->from)};
        piece.to = (struct kerb_vec){stride->end,
                                     along_x ? stride->to.x
                                             : kerb_corridor_place(&summary->corridor, network, &stride->to)};
        /* Round a ring, the distance starts again. */
        if (stride->start < settings->from || stride->end > settings->to ||
            !(along_x || piece.to.y - piece.from.y > -backwards))
            return true;
    } else if (stride->end > settings->at) {
        if (stride->start >= settings->at)
            return true;
        piece.to = kerb_stride_at(stride, (settings->at - stride->start) / (stride->end - stride->start));
        piece.time = settings->at;
    }
    if (summary->pieces.count >= summary->tidy_at)
        tidy_pieces(summary);
    return KERB_PUSH(summary->pieces, piece);
}

static bool add_stride(struct kerb_run_summary *summary, const struct kerb_stride *stride, uint8_t kind)
{
    const double fastest = 500; /* km/h */
    const double hardest = 50;  /* m/s2 */
    const struct kerb_view_settings *settings = summary->settings;
    kerb_box_include(&summary->roamed, kerb_sample_at(&stride->to), 1);
    summary->kinds |= KERB_KIND_BIT(kind);
    if (stride->end >= settings->from && stride->end <= settings->to &&
        !(kerb_histogram_add(&summary->speeds, kerb_min(fabsf(stride->to.speed) * KERB_KMH, fastest)) &&
          (settings->chart != KERB_CHART_ACCEL ||
           kerb_histogram_add(&summary->accels, kerb_clamp(stride->to.accel, -hardest, hardest)))))
        return false;
    if ((settings->trails > 0 || settings->chart == KERB_CHART_TIME_SPACE) &&
        !add_piece(summary, stride, kind))
        return false;
    return settings->heat == KERB_HEAT_NONE ||
           kerb_heat_add(&summary->heat, stride, settings->from, settings->to);
}

/* Keeps the agents as they are at `time`, which is within their latest strides. */
static bool take_moment(struct kerb_run_summary *summary, const struct kerb_event *event, double time)
{
    summary->moment = time;
    summary->bodies.count = 0;
    for (uint32_t i = 0; i < event->frame.sample_count; i++) {
        uint32_t number = event->frame.samples[i].agent;
        const struct kerb_agent *agent = &event->agents[number];
        const struct kerb_stride *stride = &summary->strider.latest.items[number];
        if (stride->start > time + same_time || !kerb_run_summary_wants(summary, agent, &stride->to))
            continue;
        double share =
            stride->end > stride->start ? (time - stride->start) / (stride->end - stride->start) : 1;
        struct kerb_drawn_body body = {share < 0.5 ? stride->from : stride->to, kerb_agent_rig(agent),
                                       summary->serials.items[number], agent->kind};
        body.sample.x = kerb_stride_at(stride, share).x;
        body.sample.y = kerb_stride_at(stride, share).y;
        body.sample.articulation = (float)(stride->from.articulation +
                                           share * (stride->to.articulation - stride->from.articulation));
        body.sample.heading =
            (float)(stride->from.heading + share * kerb_wrap(stride->to.heading - stride->from.heading));
        if (!KERB_PUSH(summary->bodies, body))
            return false;
    }
    return true;
}

/* A colour is taken to last from the frame that shows it until the next. */
static bool add_bars(struct kerb_run_summary *summary, const struct kerb_frame *frame)
{
    const struct kerb_charted_street *corridor = &summary->corridor;
    if (frame->time < summary->settings->from || frame->time > summary->settings->to)
        return true;
    for (uint32_t i = 0; i < corridor->links.count; i++) {
        if (i == summary->open_bars.count && !KERB_PUSH(summary->open_bars, KERB_NONE))
            return false;
        uint32_t signal = kerb_corridor_signal(corridor, &summary->world->network, corridor->links.items[i]);
        uint32_t *open = &summary->open_bars.items[i];
        if (*open != KERB_NONE)
            summary->bars.items[*open].to = frame->time;
        if (signal == KERB_NONE ||
            (*open != KERB_NONE && summary->bars.items[*open].colour == frame->colours[signal]))
            continue;
        *open = summary->bars.count < KERB_MOST_TRACE_PIECES ? summary->bars.count : KERB_NONE;
        summary->traces_cut |= *open == KERB_NONE;
        struct kerb_signal_bar bar = {frame->time, frame->time, corridor->links.items[i],
                                      frame->colours[signal]};
        if (*open != KERB_NONE && !KERB_PUSH(summary->bars, bar))
            return false;
    }
    return true;
}

static bool add_frame(struct kerb_run_summary *summary, const struct kerb_event *event)
{
    const struct kerb_view_settings *settings = summary->settings;
    summary->first = summary->frame_count++ ? summary->first : event->time;
    summary->last = event->time;
    if (!add_bars(summary, &event->frame))
        return false;
    uint32_t present = 0;
    for (uint32_t i = 0; i < event->frame.sample_count; i++) {
        const struct kerb_stride *stride = &summary->strider.latest.items[event->frame.samples[i].agent];
        const struct kerb_agent *agent = &event->agents[stride->to.agent];
        if (summary->links && settings->kinds & KERB_KIND_BIT(agent->kind))
            kerb_link_totals_add(summary->links, &summary->world->network, stride, settings->from,
                                 settings->to);
        if (!kerb_run_summary_wants(summary, agent, &stride->to))
            continue;
        present++;
        if (!add_stride(summary, stride, agent->kind))
            return false;
    }
    bool busiest = isnan(settings->at) && event->time >= settings->from && event->time <= settings->to &&
                   present >= summary->bodies.count;
    if ((busiest || event->time <= settings->at + same_time) && summary->world->network.signal_count > 0)
        memcpy(summary->colours, event->frame.colours, summary->world->network.signal_count);
    if (busiest)
        return take_moment(summary, event, event->time);
    return !(isnan(summary->moment) && event->time >= settings->at - same_time) ||
           take_moment(summary, event, settings->at);
}

static bool finish(struct kerb_run_summary *summary, struct kerb_error *error)
{
    const struct kerb_view_settings *settings = summary->settings;
    if (!kerb_place_is_known(&summary->place))
        summary->place = kerb_frame_place(summary->roamed, settings);
    if (summary->frame_count == 0)
        return !kerb_view_needs_tracks(settings) ||
               KERB_FAIL(error, "the run has no frames: give simrun --every 1");
    if (isnan(summary->moment))
        return KERB_FAIL(error, "there is no frame at %s: the run is from %g to %g s",
                         isnan(settings->at) ? "those times" : "that time", summary->first, summary->last);
    return true;
}

bool kerb_run_summary_add(struct kerb_run_summary *summary, const struct kerb_event *event,
                          struct kerb_error *error)
{
    if (event->type == KERB_EVENT_END)
        return finish(summary, error);
    if (!kerb_strider_add(&summary->strider, event))
        return KERB_NO_MEMORY(error);
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (event->agent >= summary->serials.count &&
            !KERB_RESIZE(summary->serials, (size_t)event->agent + 1))
            return KERB_NO_MEMORY(error);
        summary->serials.items[event->agent] = summary->departure_count++;
    }
    return event->type != KERB_EVENT_FRAME || add_frame(summary, event) ||
           kerb_heat_blame(&summary->heat, error);
}

void kerb_run_summary_free(struct kerb_run_summary *summary)
{
    free(summary->speeds.counts.items);
    free(summary->accels.counts.items);
    free(summary->bodies.items);
    free(summary->colours);
    free(summary->pieces.items);
    kerb_corridor_free(&summary->corridor);
    free(summary->bars.items);
    free(summary->open_bars.items);
    free(summary->links);
    kerb_heat_free(&summary->heat);
    kerb_strider_free(&summary->strider);
    free(summary->serials.items);
    *summary = (struct kerb_run_summary){0};
}

double kerb_run_summary_top_speed(const struct kerb_run_summary *summary)
{
    const double covered = 0.95; /* of the samples */
    uint64_t below = 0;
    uint32_t bin = 0;
    while (bin < summary->speeds.counts.count && (double)below < covered * (double)summary->speeds.total)
        below += summary->speeds.counts.items[bin++];
    return kerb_scale_top(kerb_max((double)(summary->speeds.first + bin) * summary->speeds.width, 4));
}

int8_t kerb_sample_level(const struct kerb_network *network, const struct kerb_sample *sample)
{
    const double lift = 0.2; /* so that a body is on top before its nose reaches the higher surface */
    if (sample->lane == KERB_NONE)
        return 0;
    const struct kerb_shape *shape =
        sample->lane < network->lanes.count
            ? &network->lanes.items[sample->lane].shape
            : &network->connections.items[sample->lane - network->lanes.count].shape;
    return kerb_whole_level((float)(kerb_shape_at(network, shape, sample->position).level + lift));
}
