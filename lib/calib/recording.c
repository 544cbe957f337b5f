/* Frames at any interval become poses at every tick, on the straight line between two samples. */
#include "calib/recording.h"

#include "base/algorithms/order.h"
#include "base/limits.h"

#include <stdlib.h>
#include <string.h>

static const double tick_tolerance = 1e-4;   /* of a tick */
static const double hole_in_intervals = 2.5; /* a longer absence ends a piece */
static const double latest = 1e12;           /* s */

/* An agent that is abroad. */
struct visitor {
    struct kerb_sample last;
    double time; /* s, of that sample; minus infinity before the first */
    uint32_t piece, agent;
};

struct visitors KERB_ARRAY(struct visitor);

uint64_t kerb_digest(uint64_t digest, const void *bytes, size_t size)
{
    digest = digest ? digest : UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < size; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it cannot see into a double */
        digest = (digest ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    return digest;
}

static bool start_piece(struct kerb_recording *recording, struct visitor *visitor,
                        const struct kerb_agent *agent, int64_t tick)
{
    struct kerb_piece piece = {strdup(agent->id), tick,         0,          0, visitor->agent,
                               agent->length,     agent->width, agent->kind};
    visitor->piece = recording->pieces.count;
    if (piece.id && KERB_PUSH(recording->pieces, piece))
        return true;
    free(piece.id);
    return false;
}

static bool add_sample(struct kerb_recording *recording, struct visitor *visitor,
                       const struct kerb_agent *agent, const struct kerb_sample *sample, double time)
{
    double hole = hole_in_intervals * kerb_max(kerb_track_interval(recording->reader), KERB_TICK);
    bool fresh = time - visitor->time > hole;
    const struct kerb_sample *last = fresh ? sample : &visitor->last;
    double to = time * KERB_TICKS_PER_SECOND;
    double from = fresh ? to - 2 * tick_tolerance : visitor->time * KERB_TICKS_PER_SECOND;
    if (recording->poses.count + (to - from) > KERB_MOST_POSES)
        return false;
    visitor->piece = fresh ? KERB_NONE : visitor->piece;
    for (int64_t tick = (int64_t)floor(from + tick_tolerance) + 1; (double)tick <= to + tick_tolerance;
         tick++) {
        if (visitor->piece == KERB_NONE && !start_piece(recording, visitor, agent, tick))
            return false;
        double share = (double)tick > to - tick_tolerance ? 1 : ((double)tick - from) / (to - from);
        struct kerb_posture pose = {
            kerb_between((struct kerb_vec){last->x, last->y}, (struct kerb_vec){sample->x, sample->y}, share),
            (float)(last->heading + share * kerb_wrap(sample->heading - last->heading)),
            (float)(last->speed + share * (sample->speed - last->speed)), sample->lane,
            .piece = visitor->piece};
        if (!KERB_PUSH(recording->poses, pose))
            return false;
        recording->pieces.items[visitor->piece].count++;
        kerb_box_include(&recording->box, pose.at, 0);
    }
    visitor->last = *sample;
    visitor->time = time;
    return true;
}

static bool add_event(struct kerb_recording *recording, struct visitors *visitors,
                      const struct kerb_event *event)
{
    if (event->type == KERB_EVENT_DEPARTURE) {
        if (event->agent >= visitors->count && !KERB_RESIZE(*visitors, (size_t)event->agent + 1))
            return false;
        visitors->items[event->agent] =
            (struct visitor){.time = -INFINITY, .agent = recording->agent_count++};
    }
    for (uint32_t i = 0; event->type == KERB_EVENT_FRAME && i < event->frame.sample_count; i++) {
        const struct kerb_sample *sample = &event->frame.samples[i];
        if (sample->agent >= visitors->count || !(fabs(event->time) < latest) ||
            !add_sample(recording, &visitors->items[sample->agent], &event->agents[sample->agent], sample,
                        event->time))
            return false;
    }
    return true;
}

static bool gather_pieces(struct kerb_recording *recording)
{
    struct kerb_posture *sorted = NULL;
    if (!KERB_ALLOCATE(sorted, recording->poses.count))
        return false;
    uint32_t first = 0;
    for (uint32_t i = 0; i < recording->pieces.count; i++) {
        struct kerb_piece *piece = &recording->pieces.items[i];
        const double facts[] = {(double)piece->first_tick, piece->count, piece->length, piece->width,
                                piece->kind};
        recording->digest =
            kerb_digest(kerb_digest(recording->digest, facts, sizeof facts), piece->id, strlen(piece->id));
        piece->first = first;
        first += piece->count;
        piece->count = 0;
    }
    for (uint32_t i = 0; i < recording->poses.count; i++) {
        const struct kerb_posture *pose = &recording->poses.items[i];
        struct kerb_piece *piece = &recording->pieces.items[pose->piece];
        const double facts[] = {pose->at.x, pose->at.y, pose->heading, pose->speed, pose->lane};
        recording->digest = kerb_digest(recording->digest, facts, sizeof facts);
        sorted[piece->first + piece->count++] = *pose;
    }
    free(recording->poses.items);
    recording->poses.items = sorted;
    recording->poses.capacity = recording->poses.count;
    return true;
}

struct entry {
    int64_t tick;
    double x;
    uint32_t pose;
    int32_t band;
};

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;
    if (a->tick != b->tick)
        return a->tick < b->tick ? -1 : 1;
    if (a->band != b->band)
        return a->band < b->band ? -1 : 1;
    return a->x != b->x ? kerb_compare_doubles(&a->x, &b->x) : (a->pose > b->pose) - (a->pose < b->pose);
}

static bool gather_frames(struct kerb_recording *recording)
{
    uint32_t count = recording->poses.count;
    struct entry *entries = NULL;
    struct kerb_groups *frames = &recording->frames;
    if (!KERB_ALLOCATE(frames->first, count + 1) || !KERB_ALLOCATE(frames->members, count) ||
        !KERB_ALLOCATE(entries, count))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        const struct kerb_piece *piece = &recording->pieces.items[recording->poses.items[i].piece];
        struct kerb_posture *pose = &recording->poses.items[i];
        pose->band = piece->kind == KERB_PEDESTRIAN ? kerb_band_at(pose->at.y) : KERB_VEHICLE_BAND;
        entries[i] = (struct entry){piece->first_tick + i - piece->first, pose->at.x, i, pose->band};
    }
    qsort(entries, count, sizeof *entries, compare_entries);
    for (uint32_t i = 0, frame = 0; i < count; i++) {
        frame += i > 0 && entries[i].tick != entries[i - 1].tick;
        frames->members[i] = entries[i].pose;
        frames->first[frame + 1] = i + 1;
        recording->poses.items[entries[i].pose].frame = frame;
    }
    free(entries);
    return true;
}

bool kerb_recording_read(struct kerb_recording *recording, struct kerb_track_reader *reader,
                         struct kerb_error *error)
{
    *recording = (struct kerb_recording){.reader = reader, .box = KERB_EMPTY_BOX};
    struct visitors visitors = {0};
    struct kerb_event event = {.type = KERB_EVENT_FRAME};
    bool ok = true;
    while (ok && event.type != KERB_EVENT_END)
        ok = kerb_track_next(reader, &event, error) &&
             (add_event(recording, &visitors, &event) ||
              KERB_FAIL(error,
                        "%s: the tracks are too long for memory, or for the limit of %d poses: calibrate on "
                        "a part of them",
                        kerb_track_name(reader), KERB_MOST_POSES));
    free(visitors.items);
    return ok &&
           (recording->poses.count > 0 ||
            KERB_FAIL(error, "%s: there are no frames: give simrun --every 0.1", kerb_track_name(reader))) &&
           ((gather_pieces(recording) && gather_frames(recording)) || KERB_NO_MEMORY(error));
}

void kerb_recording_free(struct kerb_recording *recording)
{
    kerb_track_close(recording->reader);
    for (uint32_t i = 0; i < recording->pieces.count; i++)
        free(recording->pieces.items[i].id);
    free(recording->pieces.items);
    free(recording->poses.items);
    kerb_groups_free(&recording->frames);
    *recording = (struct kerb_recording){0};
}

static const uint32_t *first_from(const struct kerb_posture *poses, struct kerb_company company, int32_t band,
                                  double x)
{
    while (company.begin < company.end) {
        const uint32_t *middle = company.begin + (company.end - company.begin) / 2;
        if (poses[*middle].band != band ? poses[*middle].band < band : poses[*middle].at.x < x)
            company.begin = middle + 1;
        else
            company.end = middle;
    }
    return company.begin;
}

struct kerb_company kerb_recording_near(const struct kerb_recording *recording, uint32_t frame, int32_t band,
                                        double x, double reach)
{
    const struct kerb_groups *frames = &recording->frames;
    const struct kerb_posture *poses = recording->poses.items;
    const uint32_t *end = frames->members + frames->first[frame + 1];
    struct kerb_company near = {frames->members + frames->first[frame], end};
    near.begin = near.end = first_from(poses, near, band, x - reach);
    while (near.end < end && poses[*near.end].band == band && poses[*near.end].at.x < x + reach)
        near.end++;
    return near;
}

struct kerb_vec kerb_recording_velocity(const struct kerb_recording *recording, uint32_t pose, uint32_t ticks)
{
    const struct kerb_posture *poses = recording->poses.items;
    const struct kerb_piece *piece = &recording->pieces.items[poses[pose].piece];
    uint32_t from = pose - piece->first < ticks ? piece->first : pose - ticks;
    uint32_t to = pose > from ? pose : pose + (ticks < piece->count ? ticks : piece->count - 1);
    return kerb_along((struct kerb_vec){0}, kerb_minus(poses[to].at, poses[from].at),
                      to > from ? 1 / ((to - from) * KERB_TICK) : 0);
}

struct kerb_vec kerb_recording_acceleration(const struct kerb_recording *recording, uint32_t pose)
{
    const uint32_t ticks = KERB_TICKS_PER_SECOND / 2;
    if (pose - recording->pieces.items[recording->poses.items[pose].piece].first < 2 * ticks)
        return (struct kerb_vec){0};
    return kerb_along((struct kerb_vec){0},
                      kerb_minus(kerb_recording_velocity(recording, pose, ticks),
                                 kerb_recording_velocity(recording, pose - ticks, ticks)),
                      1 / (ticks * KERB_TICK));
}

bool kerb_recording_noise(const struct kerb_recording *recording, double *noise)
{
    /* The median length of a third difference of white noise in two coordinates: sqrt(20) sqrt(2 ln 2). */
    const double median_length = 5.266;
    double *lengths = NULL;
    if (!KERB_ALLOCATE(lengths, recording->poses.count))
        return false;
    uint32_t count = 0;
    for (uint32_t i = 3; i < recording->poses.count; i++) {
        const struct kerb_posture *pose = &recording->poses.items[i];
        if (pose->piece == pose[-3].piece)
            lengths[count++] = kerb_norm(
                kerb_along(kerb_minus(pose->at, pose[-3].at), kerb_minus(pose[-1].at, pose[-2].at), -3));
    }
    qsort(lengths, count, sizeof *lengths, kerb_compare_doubles);
    *noise = count ? lengths[count / 2] / median_length : 0;
    free(lengths);
    return true;
}
