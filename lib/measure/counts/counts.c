#include "measure/counts/counts.h"

#include "base/c_locale.h"
#include "base/text/text.h"

#include <stdlib.h>
#include <string.h>

const char *const kerb_counted_turns[KERB_TURN_COUNT + 1] = {"ahead", "left", "right", "back", ""};

void kerb_counts_free(struct kerb_counts *counts)
{
    free(counts->sites.items);
    free(counts->counts.items);
    free(counts->detectors.items);
    kerb_groups_free(&counts->by_link);
    kerb_sumo_ids_free(&counts->names);
    *counts = (struct kerb_counts){0};
}

const char *kerb_site_kind(const struct kerb_count_site *site)
{
    return site->kinds == KERB_MOTOR_KINDS ? "all"
                                           : kerb_kind_name((enum kerb_kind)__builtin_ctz(site->kinds));
}

struct kerb_site_text kerb_site_label(const struct kerb_counts *counts, uint32_t site)
{
    const struct kerb_count_site *own = &counts->sites.items[site];
    bool has_kind = own->kinds != KERB_MOTOR_KINDS;
    struct kerb_site_text label;
    (void)snprintf(label.text, sizeof label.text, "%.*s%s%s%s%s", KERB_QUOTED(kerb_site_name(counts, site)),
                   own->turn == KERB_NO_TURN ? "" : " ", kerb_counted_turns[own->turn], has_kind ? " " : "",
                   has_kind ? kerb_site_kind(own) : "");
    return label;
}

struct kerb_site_text kerb_site_mismatch(const struct kerb_count_site *site)
{
    struct kerb_site_text cause = {""};
    if (site->mismatch == KERB_SITE_NO_EDGE)
        return (struct kerb_site_text){"no single road has that id"};
    if (site->mismatch == KERB_SITE_NO_TURN)
        return (struct kerb_site_text){"the junction has no such turn"};
    if (site->mismatch && !isfinite(site->distance))
        return (struct kerb_site_text){"no road is open to its kind in that direction"};
    if (site->mismatch)
        (void)kerb_snprintf(cause.text, sizeof cause.text, "the nearest road%s is %.0f m away",
                            site->mismatch == KERB_SITE_WRONG_WAY ? " with that bearing" : "",
                            site->distance);
    return cause;
}

void kerb_warn_of_sites(struct kerb_warnings *warnings, const char *what, const struct kerb_counts *counts,
                        const uint32_t *sites, uint32_t site_count)
{
    char list[sizeof warnings->items->example] = "";
    size_t length = 0;
    for (uint32_t i = 0; i < site_count; i++) {
        struct kerb_site_text cause = kerb_site_mismatch(&counts->sites.items[sites[i]]);
        size_t room = sizeof list - length;
        size_t added =
            (size_t)snprintf(list + length, room, "%s%s%s%s", i ? ", " : "",
                             kerb_site_label(counts, sites[i]).text, *cause.text ? ": " : "", cause.text);
        if (added >= room) {
            list[length] = '\0';
            break;
        }
        length += added;
    }
    for (uint32_t i = 0; i < site_count; i++)
        kerb_warn(warnings, what, "%s", list);
}

uint32_t kerb_count_at(const struct kerb_counts *counts, uint32_t site, double time, uint32_t before)
{
    const struct kerb_count_site *own = &counts->sites.items[site];
    const struct kerb_count *items = counts->counts.items;
    if (before == KERB_NONE) {
        before = own->first_count;
        for (uint32_t left = own->count_count; left > 0; left /= 2)
            before += items[before + left / 2].begin <= time ? (left + 1) / 2 : 0;
    }
    while (before-- > own->first_count && items[before].begin + own->longest > time)
        if (items[before].end > time)
            return before;
    return KERB_NONE;
}
