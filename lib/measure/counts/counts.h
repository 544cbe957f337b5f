/* Traffic counts, as formats/counts.md specifies them, with their sites found on a network. */
#ifndef KERB_MEASURE_COUNTS_COUNTS_H
#define KERB_MEASURE_COUNTS_COUNTS_H

#include "import/sumo/values.h"
#include "net/world.h"

#define KERB_SITE_REACH 25.0 /* m from a site to the middle of its lane */
#define KERB_GOOD_GEH 5.0    /* a modelled flow with a lower GEH agrees with its count */

enum {
    KERB_NO_TURN = KERB_TURN_COUNT /* a site that counts the whole link */
};

/* By enum kerb_turn, and empty for KERB_NO_TURN. */
extern const char *const kerb_counted_turns[KERB_TURN_COUNT + 1];

/* Why a site has no place on the network. */
enum kerb_mismatch {
    KERB_SITE_MATCHED,
    KERB_SITE_FAR,       /* from any road that is open to its kinds */
    KERB_SITE_WRONG_WAY, /* the roads near it run another way */
    KERB_SITE_NO_EDGE,   /* no link has its id, or several do */
    KERB_SITE_NO_TURN
};

/* Where vehicles are counted: as they pass a point of a link, or as they come from it into another. */
struct kerb_detector {
    uint32_t site;
    uint32_t link;
    uint32_t exit;  /* the link after the turn, and after any roundabout; KERB_NONE for a point */
    float position; /* m along the link's kerbside lane; its end, for a turn */
};

/* One stream of traffic that was counted: rows that differ only in their times have the same site. */
struct kerb_count_site {
    uint32_t name;                           /* among `names` */
    uint32_t first_count, count_count;       /* one or more, by their beginnings */
    uint32_t first_detector, detector_count; /* none unless it is matched; its count is their sum */
    double longest;                          /* s, of its counts' intervals */
    unsigned kinds;                          /* a set: one kind, or all motor vehicles */
    uint8_t turn;                            /* enum kerb_turn, or KERB_NO_TURN */
    uint8_t mismatch;                        /* enum kerb_mismatch */
    double distance; /* m to its road or, if it has none, to the nearest that would do; NaN if unknown */

    /* As the file has it: either by edges, or else by place and bearing. */
    uint32_t edges[2]; /* among `names`, or KERB_NONE: where it is, and where a turn leads */
    struct kerb_vec at;
    double bearing; /* degrees clockwise from north; NaN for both directions */
    bool in_degrees;
};

struct kerb_count {
    uint32_t site;
    double begin, end; /* s; a vehicle at the very end belongs to the next interval */
    double vehicles;
};

/* All zeros is none. */
struct kerb_counts {
    struct KERB_ARRAY(struct kerb_count_site) sites; /* in the order of the files */
    struct KERB_ARRAY(struct kerb_count) counts;
    struct KERB_ARRAY(struct kerb_detector) detectors;
    struct kerb_groups by_link; /* the detectors, those of turns under their exits */
    struct kerb_sumo_ids names;
    double begin, end; /* s, of the counts at matched sites */
};

/* Only the counts that lie wholly within the period are taken. */
struct kerb_count_files {
    const char *const *paths; /* one or more */
    uint32_t count;
    double from, to; /* s; NaN for no bound */
};

/* Reads CSV files or SUMO's XML, and matches the sites to a world's network. Those that match no road are
 * kept, and counted in `warnings`; it is an error if all are such. The counts must be freed either way. */
bool kerb_counts_read(struct kerb_counts *counts, const struct kerb_count_files *files,
                      const struct kerb_world *world, struct kerb_warnings *warnings,
                      struct kerb_error *error);
void kerb_counts_free(struct kerb_counts *counts);

static inline const char *kerb_site_name(const struct kerb_counts *counts, uint32_t site)
{
    return kerb_sumo_id(&counts->names, counts->sites.items[site].name);
}

/* "all", or the name of its one kind. */
const char *kerb_site_kind(const struct kerb_count_site *site);

struct kerb_site_text {
    char text[160];
};

/* Its name, with any turn and kind, for a message. */
struct kerb_site_text kerb_site_label(const struct kerb_counts *counts, uint32_t site);

/* Why it is not matched, as in "the nearest road is 140 m away"; empty if it is. */
struct kerb_site_text kerb_site_mismatch(const struct kerb_count_site *site);

/* Counts a warning for each of some sites, and names as many of them as there is room for. */
void kerb_warn_of_sites(struct kerb_warnings *warnings, const char *what, const struct kerb_counts *counts,
                        const uint32_t *sites, uint32_t site_count);

/* The GEH statistic of two numbers of vehicles in an interval of so many seconds, taken as hourly flows. */
static inline double kerb_geh(double modelled, double counted, double seconds)
{
    double scale = 3600 / seconds;
    return fabs(modelled - counted) * scale * sqrt(2 / kerb_max((modelled + counted) * scale, 1));
}

/* A site's counts whose intervals hold a time, from the last to begin to the first:
 *
 *     for (uint32_t c = kerb_count_at(counts, site, time, KERB_NONE); c != KERB_NONE;
 *          c = kerb_count_at(counts, site, time, c))
 */
uint32_t kerb_count_at(const struct kerb_counts *counts, uint32_t site, double time, uint32_t before);

#endif
