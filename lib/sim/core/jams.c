#include "sim/core/jams.h"

#include "geom/plane.h"

#include <stdlib.h>

static const double jam_wait = 90; /* s lost, beyond which a link is reported */
static const float memory = 0.7F;  /* the share of a delay that outlasts a survey */
static const float forgotten = 1;  /* s */

struct kerb_link_delay {
    double lost_seconds;
    float worst_now, longest_wait; /* s */
    bool listed;                   /* among the delayed */
};

bool kerb_jams_create(struct kerb_jams *jams, uint32_t link_count, uint32_t steps, double step)
{
    *jams = (struct kerb_jams){.steps = steps, .interval = steps * step, .link_count = link_count};
    return KERB_ALLOCATE(jams->delays, link_count) && KERB_ALLOCATE(jams->hindrances, link_count) &&
           KERB_RESERVE(jams->delayed, link_count) && kerb_delays_borrow(&jams->for_routes, jams->delays);
}

void kerb_jams_archive(struct kerb_jams *jams, struct kerb_archive *archive)
{
    KERB_ARCHIVE_ITEMS(archive, jams->delays, jams->link_count);
    KERB_ARCHIVE_ITEMS(archive, jams->hindrances, jams->link_count);
    KERB_ARCHIVE_ARRAY(archive, jams->delayed);
    if (kerb_is_loading(archive))
        kerb_delays_commit(&jams->for_routes);
}

void kerb_jams_free(struct kerb_jams *jams)
{
    kerb_delays_free(&jams->for_routes);
    free(jams->delays);
    free(jams->hindrances);
    free(jams->delayed.items);
}

void kerb_jams_note_waiting(struct kerb_jams *jams, uint32_t link, double lost)
{
    if (lost <= jam_wait)
        return;
    jams->hindrances[link].lost_seconds += jams->interval;
    jams->hindrances[link].longest_wait = (float)kerb_max(jams->hindrances[link].longest_wait, lost);
}

void kerb_jams_note_slow(struct kerb_jams *jams, uint32_t link, double lost)
{
    struct kerb_link_delay *hindrance = &jams->hindrances[link];
    if (lost <= KERB_ORDINARY_WAIT)
        return;
    hindrance->worst_now = (float)kerb_max(hindrance->worst_now, lost - KERB_ORDINARY_WAIT);
    if (!hindrance->listed)
        jams->delayed.items[jams->delayed.count++] = link;
    hindrance->listed = true;
    kerb_jams_note_waiting(jams, link, lost);
}

void kerb_jams_close_survey(struct kerb_jams *jams)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < jams->delayed.count; i++) {
        uint32_t link = jams->delayed.items[i];
        struct kerb_link_delay *hindrance = &jams->hindrances[link];
        jams->delays[link] = memory * jams->delays[link] + (1 - memory) * hindrance->worst_now;
        hindrance->listed = hindrance->worst_now > 0 || jams->delays[link] > forgotten;
        hindrance->worst_now = 0;
        if (hindrance->listed)
            jams->delayed.items[kept++] = link;
        else
            jams->delays[link] = 0;
    }
    jams->delayed.count = kept;
    kerb_delays_commit(&jams->for_routes);
}

uint32_t kerb_jams_rank(const struct kerb_jams *jams, struct kerb_jam *worst, uint32_t most)
{
    uint32_t count = 0;
    for (uint32_t link = 0; link < jams->link_count; link++) {
        struct kerb_jam jam = {link, jams->hindrances[link].lost_seconds,
                               jams->hindrances[link].longest_wait};
        if (jam.lost_seconds == 0)
            continue;
        uint32_t at = count;
        for (; at > 0 && worst[at - 1].lost_seconds < jam.lost_seconds; at--)
            if (at < most)
                worst[at] = worst[at - 1];
        if (at < most)
            worst[at] = jam;
        count += count < most;
    }
    return count;
}
