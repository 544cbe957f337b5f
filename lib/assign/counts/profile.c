#include "assign/counts/profile.h"

#include <stdlib.h>

static const double slice = 300;     /* s */
static const double quarter = 900;   /* s */
static const double quietest = 1e-3; /* vehicles that any count is taken to have */
enum {
    WARM_UP_SLICES = 6,
    PASSES = 12
};

/* What the counts that cover a slice come to. Each is kept as its change from the slice before. */
struct cover {
    double counted, expected;
    int32_t counts;
};

static double slices_before(const struct kerb_traffic_profile *profile, double time)
{
    return kerb_clamp((time - profile->begin) / slice, 0, profile->slice_count);
}

double kerb_profile_share(const struct kerb_traffic_profile *profile, double time)
{
    double at = slices_before(profile, time);
    uint32_t whole = (uint32_t)kerb_min(at, profile->slice_count - 1);
    return profile->shares[whole] + (at - whole) * (profile->shares[whole + 1] - profile->shares[whole]);
}

double kerb_profile_time(const struct kerb_traffic_profile *profile, double share)
{
    uint32_t at = 0;
    for (uint32_t count = profile->slice_count; count > 1; count -= count / 2)
        at += profile->shares[at + count / 2] <= share ? count / 2 : 0;
    double own = profile->shares[at + 1] - profile->shares[at];
    return profile->begin + slice * (at + (own > 0 ? (share - profile->shares[at]) / own : 0));
}

bool kerb_profile_touches(const struct kerb_traffic_profile *profile, double from, double to)
{
    return from < profile->end && profile->counted[(uint32_t)ceil(slices_before(profile, to))] >
                                      profile->counted[(uint32_t)slices_before(profile, from)];
}

static double share_of(const struct kerb_traffic_profile *profile, const struct kerb_count *count)
{
    return kerb_profile_share(profile, count->end) - kerb_profile_share(profile, count->begin);
}

static double volume_of(const struct kerb_traffic_profile *profile, const struct kerb_counts *counts,
                        const struct kerb_count_site *site, double least)
{
    double vehicles = 0;
    double share = 0;
    for (uint32_t i = site->first_count; i < site->first_count + site->count_count; i++) {
        vehicles += kerb_max(counts->counts.items[i].vehicles, least);
        share += share_of(profile, &counts->counts.items[i]);
    }
    return vehicles / share;
}

static void gather(const struct kerb_traffic_profile *profile, const struct kerb_counts *counts,
                   struct cover *covers)
{
    for (uint32_t i = 0; i <= profile->slice_count; i++)
        covers[i] = (struct cover){0};
    for (const struct kerb_count_site *site = counts->sites.items; site < KERB_END_OF(counts->sites);
         site++) {
        double volume = site->mismatch ? 0 : volume_of(profile, counts, site, quietest);
        for (uint32_t i = 0; !site->mismatch && i < site->count_count; i++) {
            const struct kerb_count *count = &counts->counts.items[site->first_count + i];
            double counted = kerb_max(count->vehicles, quietest) / share_of(profile, count);
            struct cover *first = &covers[(uint32_t)slices_before(profile, count->begin)];
            struct cover *end = &covers[(uint32_t)ceil(slices_before(profile, count->end))];
            *first = (struct cover){first->counted + counted, first->expected + volume, first->counts + 1};
            *end = (struct cover){end->counted - counted, end->expected - volume, end->counts - 1};
        }
    }
}

/* Scales each slice by what was counted in it over what was expected. */
static void improve(struct kerb_traffic_profile *profile, const struct cover *covers)
{
    const double most_change = 100;
    struct cover cover = {0};
    double before = 0;
    for (uint32_t i = 0; i < profile->slice_count; i++) {
        cover = (struct cover){cover.counted + covers[i].counted, cover.expected + covers[i].expected,
                               cover.counts + covers[i].counts};
        double own = profile->shares[i + 1] - before;
        before = profile->shares[i + 1];
        double factor =
            cover.counts ? kerb_clamp(cover.counted / cover.expected, 1 / most_change, most_change) : 0;
        profile->shares[i + 1] = profile->shares[i] + (cover.counts ? kerb_max(own * factor, 1e-9) : 0);
        profile->counted[i + 1] = profile->counted[i] + (cover.counts > 0);
    }
    double total = kerb_profile_share(profile, profile->end);
    for (uint32_t i = 1; i <= profile->slice_count; i++)
        profile->shares[i] /= total;
}

/* The slices that lead up to counted ones are like them. */
static void add_warm_ups(struct kerb_traffic_profile *profile)
{
    double added = 0;
    double before = 0;
    for (uint32_t i = 0; i < profile->slice_count; i++) {
        uint32_t next = i;
        while (next < i + WARM_UP_SLICES && next + 1 < profile->slice_count &&
               profile->counted[next + 1] == profile->counted[next])
            next++;
        added += next > i ? profile->shares[next + 1] - before : 0;
        before = profile->shares[i + 1];
        profile->shares[i + 1] += added;
    }
}

bool kerb_traffic_profile_fit(struct kerb_traffic_profile *profile, const struct kerb_counts *counts)
{
    *profile = (struct kerb_traffic_profile){counts->begin - WARM_UP_SLICES * slice, .end = counts->end};
    profile->slice_count = (uint32_t)ceil((profile->end - profile->begin) / slice);
    struct cover *covers = NULL;
    bool ok = KERB_ALLOCATE(profile->shares, (size_t)profile->slice_count + 1) &&
              KERB_ALLOCATE(profile->counted, (size_t)profile->slice_count + 1) &&
              KERB_ALLOCATE(profile->volumes, counts->sites.count) &&
              KERB_ALLOCATE(covers, (size_t)profile->slice_count + 1);
    for (uint32_t i = 0; ok && i <= profile->slice_count; i++)
        profile->shares[i] = (double)i / profile->slice_count;
    for (int pass = 0; ok && pass < PASSES; pass++) {
        gather(profile, counts, covers);
        improve(profile, covers);
    }
    free(covers);
    if (!ok)
        return false;
    for (uint32_t site = 0; site < counts->sites.count; site++) {
        const struct kerb_count_site *own = &counts->sites.items[site];
        profile->volumes[site] = own->mismatch ? NAN : volume_of(profile, counts, own, 0);
    }
    add_warm_ups(profile);
    for (uint32_t i = 0; i < profile->slice_count; i++)
        profile->peak =
            kerb_max(profile->peak, (kerb_profile_share(profile, profile->begin + i * slice + quarter) -
                                     profile->shares[i]) /
                                        quarter);
    return true;
}

void kerb_traffic_profile_free(struct kerb_traffic_profile *profile)
{
    free(profile->shares);
    free(profile->counted);
    free(profile->volumes);
}
