/* What is kept of a run for drawing it. Nothing here grows with the run's length. */
#ifndef KERB_EXPORT_VIEW_RUN_SUMMARY_H
#define KERB_EXPORT_VIEW_RUN_SUMMARY_H

#include "export/view/settings.h"
#include "measure/corridor.h"
#include "measure/matching/matching.h"
#include "track/totals.h"

#define KERB_KMH 3.6 /* km/h in 1 m/s */

/* An agent at the moment that is drawn. */
struct kerb_drawn_body {
    struct kerb_sample sample;
    struct kerb_rig rig;
    uint32_t serial; /* how many departed before it */
    uint8_t kind;
};

/* A piece of a trail, or of a line in a time-space diagram, where x is the time and y the distance. */
struct kerb_trace_piece {
    struct kerb_vec from, to;
    double time; /* s, at its end */
    float speed; /* m/s */
    uint32_t serial;
    uint8_t kind;
};

/* A time for which the signal at the end of a link of a time-space diagram showed one colour. */
struct kerb_signal_bar {
    double from, to; /* s */
    uint32_t link;
    uint8_t colour; /* enum kerb_colour */
};

/* How a measure of a link, in any of a study's networks, differs from the base's. */
struct kerb_link_change {
    const struct kerb_matched_network *matched;
    uint32_t link;
    double change;
};

struct kerb_link_changes {
    struct KERB_ARRAY(struct kerb_link_change) links;
    const struct kerb_matched_network *drawn; /* the one whose world is the summary's */
    const char *title, *caption;              /* of the key, and of the map */
};

enum {
    KERB_MOST_TRACE_PIECES = 400000
};

struct kerb_run_summary {
    const struct kerb_world *world;
    const struct kerb_view_settings *settings;
    struct kerb_box place; /* the ground that is drawn; empty until the end, if the agents decide it */

    uint64_t frame_count;
    double first, last;                   /* s: the times of the first and last frames */
    struct kerb_box roamed;               /* by the agents */
    uint32_t kinds;                       /* that were seen */
    struct kerb_histogram speeds, accels; /* km/h and m/s2, between the settings' times */

    double moment; /* s; NaN until a frame is taken */
    struct KERB_ARRAY(struct kerb_drawn_body) bodies;
    uint8_t *colours; /* of the signals then */

    struct KERB_ARRAY(struct kerb_trace_piece) pieces;
    uint32_t one_in;  /* agents, of which `pieces` has the traces */
    bool traces_cut;  /* even so, there was no room for the later ones */
    uint32_t tidy_at; /* pieces */
    struct kerb_charted_street corridor;
    struct KERB_ARRAY(struct kerb_signal_bar) bars; /* no more than there may be pieces */
    struct kerb_indices open_bars; /* for each link of the corridor: its latest, or KERB_NONE */

    const struct kerb_link_changes *changes; /* for the caller to set: drawn over plain roads */
    struct kerb_link_totals *links;          /* NULL unless roads are coloured by them */
    struct kerb_heat heat;

    struct kerb_strider strider;
    struct kerb_indices serials; /* by agent */
    uint32_t departure_count;
};

/* The caller frees the summary whatever the result. The world and the settings must outlive it. */
bool kerb_run_summary_start(struct kerb_run_summary *summary, const struct kerb_world *world,
                            const struct kerb_view_settings *settings, struct kerb_error *error);

/* Takes each event in turn. At the end, it fails if the run has nothing at the times asked for. */
bool kerb_run_summary_add(struct kerb_run_summary *summary, const struct kerb_event *event,
                          struct kerb_error *error);
void kerb_run_summary_free(struct kerb_run_summary *summary);

/* Whether an agent is of a kind that is asked for, and in or near the place if one was chosen. */
bool kerb_run_summary_wants(const struct kerb_run_summary *summary, const struct kerb_agent *agent,
                            const struct kerb_sample *sample);

/* The first and last times that were counted, s. */
static inline double kerb_run_summary_from(const struct kerb_run_summary *summary)
{
    return kerb_max(summary->first, summary->settings->from);
}

static inline double kerb_run_summary_to(const struct kerb_run_summary *summary)
{
    return kerb_min(summary->last, summary->settings->to);
}

/* The km/h at which a scale of the run's speeds ends. */
double kerb_run_summary_top_speed(const struct kerb_run_summary *summary);

/* The whole level on which an agent is drawn. */
int8_t kerb_sample_level(const struct kerb_network *network, const struct kerb_sample *sample);

#endif
