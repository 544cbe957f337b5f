#include "sim/junction/local_gaps.h"

#include "models/parameters/junction_values.h"
#include "net/junction_names.h"

#include <stdlib.h>
#include <string.h>

enum {
    CRITICAL_COUNT = KERB_MOVEMENT_COUNT - KERB_PERMITTED_TURN
};

/* A junction, or all those of a roundabout. */
struct site {
    uint32_t kinds;     /* a bit for each enum kerb_movement that it has */
    uint32_t unopposed; /* and for those whose follow-up times hold there while nobody has to give way */
    uint32_t given;     /* a bit for each number of its set that has been given a value */
    uint32_t set;
};
_Static_assert(CRITICAL_COUNT + KERB_MOVEMENT_COUNT <= 32, "a site has a bit for each number of a set");

struct placing {
    const struct kerb_core *core;
    struct kerb_local_gaps *gaps;
    struct kerb_junction_finder finder;
    struct site *sites; /* by the first of their junctions */
};

static struct site *site_of(const struct placing *placing, uint32_t junction)
{
    return &placing->sites[placing->finder.wholes[junction]];
}

static struct site *site_of_connection(const struct placing *placing, uint32_t connection)
{
    const struct kerb_network *network = placing->core->network;
    uint32_t link = network->lanes.items[network->connections.items[connection].from_lane].link;
    return site_of(placing, network->links.items[link].to);
}

/* Where a street only goes on or ends, with no sign or signal, a user sees no junction. */
static unsigned merit_of(const void *context, uint32_t junction)
{
    const struct placing *placing = context;
    if (site_of(placing, junction)->kinds)
        return 2;
    return !(placing->core->network->junctions.items[junction].flags &
             (KERB_JUNCTION_JOINT | KERB_JUNCTION_TERMINAL));
}

static void survey(struct placing *placing, const struct kerb_movements *movements)
{
    const struct kerb_network *network = placing->core->network;
    for (uint32_t i = 0; i < network->connections.count; i++) {
        if (movements->kinds[i] == KERB_FREE_MOVEMENT)
            continue;
        struct site *site = site_of_connection(placing, i);
        site->kinds |= 1U << movements->kinds[i];
        site->unopposed |= 1U << movements->unopposed[i];
    }
}

static void warn_of_unused(const struct placing *placing, const struct site *site,
                           const struct kerb_junction_value *own)
{
    char kinds[sizeof(struct kerb_error)] = "";
    struct kerb_parameter follow_up;
    for (uint32_t kind = 0; kerb_gap_parameter_describe(CRITICAL_COUNT + kind, &follow_up); kind++) {
        size_t used = strlen(kinds);
        if (site->kinds >> kind & 1)
            (void)snprintf(kinds + used, sizeof kinds - used, "%s%s", used ? ", " : "",
                           strchr(follow_up.name, '.') + 1);
    }
    kerb_warn(placing->core->warnings,
              "a value is set for a kind of movement that its junction does not have",
              "%s has %s; not %s%s%s", own->junction, *kinds ? kinds : "none with a gap",
              strchr(own->parameter.name, '.') + 1, *own->origin ? ", in " : "", own->origin);
}

static bool find_site(struct placing *placing, const char *heading, struct site **site,
                      struct kerb_error *error)
{
    struct kerb_junction_name name;
    uint32_t junction = KERB_NONE;
    if (!kerb_junction_name_parse(&name, heading, kerb_junction_heading_advice, error) ||
        !kerb_junction_find(&placing->finder, &name, &junction, error))
        return false;
    if (junction == KERB_NONE) {
        kerb_error_set(error, "this network has no junction at %s", heading);
        kerb_junction_suggest(&placing->finder, &name, error);
        return false;
    }
    *site = site_of(placing, junction);
    if ((*site)->set != 0)
        return true;
    (*site)->set = placing->gaps->sets.count;
    return KERB_PUSH(placing->gaps->sets, placing->core->parameters->gaps) || KERB_NO_MEMORY(error);
}

/* False if the site has no movement that it is for. */
static bool set_value(const struct placing *placing, const struct site *site, size_t number, double value)
{
    memcpy((char *)&placing->gaps->sets.items[site->set] + number * sizeof value, &value, sizeof value);
    size_t kind = number < CRITICAL_COUNT ? number + KERB_PERMITTED_TURN : number - CRITICAL_COUNT;
    return (site->kinds | site->unopposed) >> kind & 1;
}

static bool place(struct placing *placing, const struct kerb_junction_value *own, struct kerb_error *error)
{
    struct site *site = NULL;
    if (!find_site(placing, own->junction, &site, error))
        return KERB_FAIL_WITHIN(error, "%s", *own->origin ? own->origin : own->name);
    size_t number = (own->parameter.offset - offsetof(struct kerb_parameters, gaps)) / sizeof own->value;
    if (!set_value(placing, site, number, own->value))
        warn_of_unused(placing, site, own);
    if (site->given >> number & 1)
        kerb_warn(placing->core->warnings,
                  "a value is set for one junction under two names, and the later holds", "%s%s%s", own->name,
                  *own->origin ? ", in " : "", own->origin);
    site->given |= 1U << number;
    return true;
}

/* A run's own values for the junction take the place of a scheme's, without a word. */
static bool place_from_scheme(struct placing *placing, const struct kerb_junction_setting *setting,
                              struct kerb_error *error)
{
    struct kerb_gap_values values;
    struct site *site = NULL;
    struct kerb_junction_value own = {.origin = setting->origin ? setting->origin : ""};
    if (!kerb_gap_values_parse(&values, setting->key, setting->value, error) ||
        !find_site(placing, setting->heading, &site, error))
        return KERB_FAIL_WITHIN(error, "%s", setting->origin ? setting->origin : "the scheme");
    (void)snprintf(own.junction, sizeof own.junction, "%s", setting->heading);
    bool used = false;
    for (unsigned rest = values.numbers; rest; rest &= rest - 1) {
        (void)kerb_gap_parameter_describe((uint32_t)__builtin_ctz(rest), &own.parameter);
        used |= set_value(placing, site, (size_t)__builtin_ctz(rest), values.value);
    }
    if (!used)
        warn_of_unused(placing, site, &own);
    return true;
}

bool kerb_local_gaps_create(struct kerb_local_gaps *gaps, const struct kerb_core *core,
                            const struct kerb_movements *movements, struct kerb_error *error)
{
    const struct kerb_network *network = core->network;
    *gaps = (struct kerb_local_gaps){0};
    const struct kerb_scheme *scheme = &core->world->graph.scheme;
    if (!core->parameters->junction_values && !kerb_scheme_has_settings(scheme, KERB_FOR_GAPS))
        return true;
    struct placing placing = {
        core, gaps, .finder = {&core->world->graph, network, merit_of, &placing, .spans_roundabouts = true}};
    bool ok = (kerb_junction_finder_open(&placing.finder) &&
               KERB_ALLOCATE(placing.sites, network->junctions.count) &&
               KERB_ALLOCATE(gaps->of_connections, network->connections.count) &&
               KERB_PUSH(gaps->sets, core->parameters->gaps)) ||
              KERB_NO_MEMORY(error);
    if (ok)
        survey(&placing, movements);
    for (uint32_t i = 0; ok && i < scheme->settings.count; i++)
        ok = scheme->settings.items[i].use != KERB_FOR_GAPS ||
             place_from_scheme(&placing, &scheme->settings.items[i], error);
    for (struct kerb_junction_value own = {0}; ok && kerb_junction_value_next(core->parameters, &own);)
        ok = place(&placing, &own, error);
    for (uint32_t i = 0; ok && i < network->connections.count; i++)
        gaps->of_connections[i] = site_of_connection(&placing, i)->set;
    kerb_junction_finder_close(&placing.finder);
    free(placing.sites);
    return ok;
}

void kerb_local_gaps_free(struct kerb_local_gaps *gaps)
{
    free(gaps->sets.items);
    free(gaps->of_connections);
}
