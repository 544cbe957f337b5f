/* Gathers the counts of some files by site. */
#include "measure/counts/reading.h"

#include "base/c_locale.h"
#include "base/limits.h"

#include <stdlib.h>
#include <string.h>

static const double shortest_interval = 1; /* s */

static bool check_count(const struct kerb_count_reading *reading, const char *name, struct kerb_count count)
{
    if (strchr(name, '\n') || strlen(name) > KERB_LONGEST_ID)
        return KERB_FAIL(reading->error, "an id must be one line of at most %d bytes", KERB_LONGEST_ID);
    if (count.end < count.begin + shortest_interval)
        return KERB_FAIL(
            reading->error,
            "the count ends at %.9g s, which is not a second or more after it begins, at %.9g s: "
            "write times after midnight as 24:15 and so on",
            count.end, count.begin);
    return reading->counts->counts.count < KERB_MOST_COUNTS ||
           KERB_FAIL(reading->error, "there are more counts than the limit of %d", KERB_MOST_COUNTS);
}

bool kerb_reading_add_count(struct kerb_count_reading *reading, const char *name, struct kerb_count_site site,
                            struct kerb_count count)
{
    struct kerb_counts *counts = reading->counts;
    if (!check_count(reading, name, count))
        return false;
    reading->row_count++;
    if (count.begin < reading->files->from || count.end > reading->files->to)
        return true;
    if (!kerb_sumo_ids_add(&counts->names, name, &site.name))
        return KERB_NO_MEMORY(reading->error);
    char key[160];
    (void)kerb_snprintf(key, sizeof key, "%u %u %u %u %u %a %a %a", site.name, site.edges[0], site.edges[1],
                        site.kinds, site.turn, site.at.x, site.at.y, site.bearing);
    if (!kerb_sumo_ids_add(&reading->keys, key, &count.site))
        return KERB_NO_MEMORY(reading->error);
    if (count.site == KERB_MOST_COUNT_SITES)
        return KERB_FAIL(reading->error, "there are more sites than the limit of %d", KERB_MOST_COUNT_SITES);
    return ((count.site < counts->sites.count || KERB_PUSH(counts->sites, site)) &&
            KERB_PUSH(counts->counts, count)) ||
           KERB_NO_MEMORY(reading->error);
}

/* In any encoding, the first character that is not blank or a byte-order mark decides. */
static bool is_xml(const struct kerb_input *input)
{
    size_t size = 0;
    const unsigned char *bytes = kerb_input_peek(input, &size);
    size_t at = 0;
    while (at < size && (bytes[at] <= ' ' || bytes[at] > '~'))
        at++;
    return bytes[at] == '<';
}

static bool read_file(struct kerb_count_reading *reading, const char *path)
{
    struct kerb_input *input = NULL;
    uint64_t before = reading->row_count;
    if (!kerb_input_open(&input, path, reading->error))
        return false;
    bool ok = false;
    if (is_xml(input)) {
        ok = kerb_reading_add_edge_data(reading, input);
        kerb_input_close(input);
    } else {
        ok = kerb_reading_add_table(reading, input);
    }
    return ok &&
           (reading->row_count > before || KERB_FAIL(reading->error, "%s: it has no counts of vehicles",
                                                     kerb_path_is_standard(path) ? "standard input" : path));
}

static int by_site_and_time(const void *first, const void *second)
{
    const struct kerb_count *a = first;
    const struct kerb_count *b = second;
    const double keys[][2] = {
        {a->site, b->site}, {a->begin, b->begin}, {a->end, b->end}, {a->vehicles, b->vehicles}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

static void group_counts(struct kerb_counts *counts)
{
    qsort(counts->counts.items, counts->counts.count, sizeof *counts->counts.items, by_site_and_time);
    counts->begin = INFINITY;
    for (uint32_t i = counts->counts.count; i-- > 0;) {
        const struct kerb_count *count = &counts->counts.items[i];
        struct kerb_count_site *site = &counts->sites.items[count->site];
        site->first_count = i;
        site->count_count++;
        site->longest = kerb_max(site->longest, count->end - count->begin);
        if (!site->mismatch) {
            counts->begin = kerb_min(counts->begin, count->begin);
            counts->end = kerb_max(counts->end, count->end);
        }
    }
}

static bool index_detectors(struct kerb_counts *counts, uint32_t link_count)
{
    uint32_t *links = NULL;
    bool ok = KERB_ALLOCATE(links, counts->detectors.count);
    for (uint32_t i = 0; ok && i < counts->detectors.count; i++) {
        const struct kerb_detector *detector = &counts->detectors.items[i];
        links[i] = detector->exit == KERB_NONE ? detector->link : detector->exit;
    }
    ok = ok && kerb_groups_build(&counts->by_link, links, counts->detectors.count, link_count);
    free(links);
    return ok;
}

static bool name_unmatched(const struct kerb_count_reading *reading, const char *path)
{
    const struct kerb_counts *counts = reading->counts;
    const struct kerb_count_site *first = counts->sites.items;
    if (counts->detectors.count == 0)
        return KERB_FAIL(reading->error, "%s: no site matches a road (%s: %s): %s", path,
                         kerb_site_label(counts, 0).text, kerb_site_mismatch(first).text,
                         first->edges[0] != KERB_NONE
                             ? "SUMO's counts need the network that they were made for, from sumo2graph"
                             : "check the coordinates, their order and the bearings");
    struct kerb_indices unmatched = {0};
    bool ok = true;
    for (uint32_t site = 0; ok && site < counts->sites.count; site++)
        ok = !counts->sites.items[site].mismatch || KERB_PUSH(unmatched, site);
    kerb_warn_of_sites(reading->warnings, "a counting site matches no road, and is left out", counts,
                       unmatched.items, unmatched.count);
    free(unmatched.items);
    return ok || KERB_NO_MEMORY(reading->error);
}

bool kerb_counts_read(struct kerb_counts *counts, const struct kerb_count_files *files,
                      const struct kerb_world *world, struct kerb_warnings *warnings,
                      struct kerb_error *error)
{
    *counts = (struct kerb_counts){0};
    struct kerb_count_reading reading = {counts, files, world, .warnings = warnings, .error = error};
    bool ok = true;
    for (uint32_t i = 0; ok && i < files->count; i++)
        ok = read_file(&reading, files->paths[i]);
    kerb_sumo_ids_free(&reading.keys);
    const char *name = kerb_path_is_standard(files->paths[0]) ? "standard input" : files->paths[0];
    if (ok && counts->counts.count == 0)
        return KERB_FAIL(error, "%s: no count lies wholly between --from and --to", name);
    if (!ok || !kerb_reading_match_sites(&reading) || !name_unmatched(&reading, name))
        return false;
    group_counts(counts);
    return index_detectors(counts, world->network.links.count) || KERB_NO_MEMORY(error);
}
