/* Trajectories are served a row at a time from one frame, so memory does not grow with the run. */
#include "public/handle.h"

static void close_tracks(struct kerb *kerb)
{
    kerb_atlas_close(kerb->atlas);
    kerb_track_close(kerb->reader);
    kerb->atlas = NULL;
    kerb->reader = NULL;
    kerb->event = (struct kerb_event){0};
    kerb->served = 0;
}

static bool is_open(struct kerb *kerb)
{
    return kerb->reader || KERB_FAIL(&kerb->error, "no trajectories are open: call kerb_open_tracks first");
}

bool kerb_open_tracks(struct kerb *kerb, const char *path)
{
    kerb_enter(kerb);
    close_tracks(kerb);
    return kerb_leave(kerb, kerb_track_open(&kerb->reader, path, KERB_NEED_TRACKS, &kerb->error));
}

/* Reads on to a frame with someone in it, or to the end. */
static bool read_frame(struct kerb *kerb)
{
    struct kerb_event *event = &kerb->event;
    kerb->served = 0;
    while (kerb_track_next(kerb->reader, event, &kerb->error))
        if (event->type == KERB_EVENT_END || event->frame.sample_count > 0)
            return true;
    close_tracks(kerb);
    return false;
}

bool kerb_next_sample(struct kerb *kerb, const struct kerb_sample **sample)
{
    const struct kerb_event *event = &kerb->event;
    if (kerb->served == event->frame.sample_count && !(is_open(kerb) && read_frame(kerb)))
        return false;
    *sample = event->type == KERB_EVENT_END ? NULL : &event->frame.samples[kerb->served++];
    return true;
}

bool kerb_next_row(struct kerb *kerb, const struct kerb_row **row)
{
    const struct kerb_event *event = &kerb->event;
    const struct kerb_sample *sample;
    *row = NULL;
    kerb_enter(kerb);
    if (!kerb_leave(kerb, kerb_next_sample(kerb, &sample)))
        return false;
    if (!sample)
        return true;
    const struct kerb_agent *agent = &event->agents[sample->agent];
    kerb->row = (struct kerb_row){.t = event->time,
                                  .id = agent->id,
                                  .kind = kerb_kind_name(agent->kind),
                                  .x = sample->x,
                                  .y = sample->y,
                                  .z = sample->z,
                                  .heading = sample->heading / KERB_DEGREES(1),
                                  .speed = sample->speed,
                                  .accel = sample->accel,
                                  .length = agent->length,
                                  .width = agent->width};
    *row = &kerb->row;
    return true;
}

static bool open_atlas(struct kerb *kerb)
{
    const char *crs = kerb_track_world(kerb->reader)->graph.crs;
    if (!crs)
        return KERB_FAIL(&kerb->error, "%s: is in local metres, with no place on the globe",
                         kerb_track_name(kerb->reader));
    kerb->atlas = kerb_atlas_open(crs, &kerb->error);
    return kerb->atlas != NULL;
}

bool kerb_locate_sample(struct kerb *kerb, double x, double y, double *lon, double *lat)
{
    struct kerb_vec point = {x, y};
    bool ok = is_open(kerb) && (kerb->atlas || open_atlas(kerb)) &&
              ((isfinite(x) && isfinite(y) && kerb_atlas_to_lonlat(kerb->atlas, &point)) ||
               KERB_FAIL(&kerb->error, "%g, %g is beyond the reach of the network's CRS", x, y));
    *lon = ok ? point.x : NAN;
    *lat = ok ? point.y : NAN;
    return ok;
}

bool kerb_to_lonlat(struct kerb *kerb, double x, double y, double *lon, double *lat)
{
    kerb_enter(kerb);
    return kerb_leave(kerb, kerb_locate_sample(kerb, x, y, lon, lat));
}
