/* Surveys where vehicles are held up, for those who choose routes and for the summary. */
#ifndef KERB_SIM_CORE_JAMS_H
#define KERB_SIM_CORE_JAMS_H

#include "route/delays.h"
#include "sim/core/archive.h"

#define KERB_ORDINARY_WAIT 25.0 /* s lost on a link that nobody would go round */

/* A link on which, or for which, vehicles have waited longer than any signal explains. */
struct kerb_jam {
    uint32_t link;
    double lost_seconds; /* summed over those vehicles */
    double longest_wait; /* s */
};

struct kerb_jams {
    uint32_t steps;  /* between surveys */
    double interval; /* s, likewise */
    uint32_t link_count;
    float *delays;                 /* by link: the s that a driver expects to lose there */
    struct kerb_delays for_routes; /* the same, as searches take them */
    struct kerb_link_delay *hindrances;
    struct kerb_indices delayed; /* the links with a delay */
};

/* False if memory ran out; they must still be freed. */
bool kerb_jams_create(struct kerb_jams *jams, uint32_t link_count, uint32_t steps, double step);
void kerb_jams_archive(struct kerb_jams *jams, struct kerb_archive *archive);
void kerb_jams_free(struct kerb_jams *jams);

/* NULL while the roads are clear. */
static inline const struct kerb_delays *kerb_jams_delays(const struct kerb_jams *jams)
{
    return jams->delayed.count > 0 ? &jams->for_routes : NULL;
}

/* A survey notes each slow vehicle with the s that it has lost on its link, and each that has waited to set
 * off, and is then closed. */
void kerb_jams_note_slow(struct kerb_jams *jams, uint32_t link, double lost);
void kerb_jams_note_waiting(struct kerb_jams *jams, uint32_t link, double lost);
void kerb_jams_close_survey(struct kerb_jams *jams);

/* Fills `worst`, the very worst first, and returns how many there are. */
uint32_t kerb_jams_rank(const struct kerb_jams *jams, struct kerb_jam *worst, uint32_t most);

#endif
