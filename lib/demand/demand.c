/* Joins the sources of trips into one demand. */
#include "demand/draft.h"

#include "base/text/text.h"
#include "layout/sweeps/long_sweeps.h"
#include "models/parameters/types.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void kerb_demand_free(struct kerb_demand *demand)
{
    free(demand->trips.items);
    free(demand->legs.items);
    free(demand->calls.items);
    free(demand->swept_links);
    free(demand->area_trips.items);
    free(demand->vias.items);
    free(demand->ids.items);
    free(demand->types.items);
    free(demand->expected.items);
    kerb_long_sweeps_free(&demand->long_sweeps);
    *demand = (struct kerb_demand){0};
}

unsigned kerb_starting_lanes(const struct kerb_demand *demand, const struct kerb_network *network,
                             const struct kerb_trip *trip, uint32_t link)
{
    const struct kerb_link *road = &network->links.items[link];
    unsigned lanes = kerb_open_lanes(network, trip->kind, link);
    for (uint32_t i = 0; i < road->lane_count; i++)
        if (kerb_stretch_is_empty(kerb_lane_storage(network, &demand->long_sweeps, road->first_lane + i,
                                                    kerb_trip_size(demand, trip), KERB_SMALL)))
            lanes &= ~(1U << i);
    return lanes;
}

bool kerb_demand_uses_areas(const struct kerb_demand *demand)
{
    for (uint32_t i = 0; i < demand->area_trips.count; i++)
        if (!kerb_is_town_walk(&demand->area_trips.items[i]))
            return true;
    return false;
}

static void warn_of_large_bicycles(const struct kerb_draft *draft)
{
    for (uint32_t i = 0; i < draft->demand->types.count; i++) {
        const struct kerb_vehicle_parameters *type = &draft->demand->types.items[i];
        if (type->kind == KERB_BICYCLE &&
            (type->length > KERB_CYCLE_LENGTH || type->width > KERB_CYCLE_WIDTH))
            kerb_warn(draft->warnings,
                      "a bicycle of over 2.6 by 0.9 m may touch others where only bicycles ride", "%s",
                      type->name);
    }
}

bool kerb_draft_take_types(struct kerb_draft *draft, struct kerb_error *error)
{
    for (uint32_t type = 0; type < kerb_type_count(draft->parameters); type++)
        if (!KERB_PUSH(draft->demand->types, *kerb_type_at(draft->parameters, type)))
            return KERB_NO_MEMORY(error);
    if (!kerb_types_check(draft->parameters, error) || !kerb_draft_take_stored_types(draft, error))
        return false;
    warn_of_large_bicycles(draft);
    return true;
}

static bool choose_generated_types(struct kerb_draft *draft, struct kerb_error *error)
{
    const struct kerb_demand_settings *settings = draft->settings;
    if (settings->trips == 0 && !(settings->inflow > 0) && !(settings->density > 0))
        return true;
    unsigned admitted = 0;
    if (draft->network->links.count == 0 && (settings->inflow > 0 || settings->density > 0))
        return KERB_FAIL(error,
                         "--inflow and --density need lanes, and this network has only areas: use --trips, "
                         "--walkers, --demand or sources in the scene");
    for (uint32_t i = 0; draft->network->links.count == 0 && i < draft->network->surfaces.zones.count; i++)
        admitted |= draft->network->surfaces.zones.items[i].kinds;
    for (uint32_t link = 0; link < draft->network->links.count; link++)
        admitted |= draft->network->links.items[link].access;
    bool wanted = false;
    for (uint32_t type = 0; type < draft->demand->types.count; type++) {
        const struct kerb_vehicle_parameters *vehicle = &draft->demand->types.items[type];
        if (!(vehicle->share > 0))
            continue;
        wanted = true;
        if (!(admitted & KERB_KIND_BIT(vehicle->kind))) {
            kerb_warn(draft->warnings, "a kind of vehicle is left out, because no road is open to it", "%s",
                      vehicle->name);
            continue;
        }
        if (!KERB_PUSH(draft->generated_types, type))
            return KERB_NO_MEMORY(error);
        draft->generated_builds |= 1U << kerb_build_of(vehicle);
        if (kerb_vehicle_size(vehicle) > draft->largest_generated)
            draft->largest_generated = kerb_vehicle_size(vehicle);
    }
    if (!wanted)
        return KERB_FAIL(error,
                         "every kind of vehicle has a share of 0: give one a share, as in car.share=1");
    return draft->generated_builds ||
           KERB_FAIL(error,
                     "no road of this network is open to a kind of vehicle that has a share: check the "
                     "map's access tags, or give another kind a share, as in bicycle.share=1");
}

bool kerb_demand_find_type(const struct kerb_demand *demand, const char *name, uint32_t *type,
                           struct kerb_error *error)
{
    for (*type = demand->types.count; (*type)-- > 0;)
        if (strcmp(demand->types.items[*type].name, name) == 0)
            return true;
    return KERB_FAIL(error, "there is no type of vehicle \"%.*s\"", KERB_QUOTED(name));
}

static bool choose_expected_types(struct kerb_draft *draft, struct kerb_error *error)
{
    struct kerb_demand *demand = draft->demand;
    bool empty = demand->trips.count + demand->area_trips.count + draft->generated_types.count == 0;
    const char *list = draft->settings->expected;
    char *names = strdup(list ? list : empty ? kerb_kind_name(KERB_CAR) : "");
    bool ok = names || KERB_NO_MEMORY(error);
    char *rest = NULL;
    for (char *name = ok ? strtok_r(names, ",", &rest) : NULL; ok && name;
         name = strtok_r(NULL, ",", &rest)) {
        uint32_t type;
        ok = (kerb_demand_find_type(demand, kerb_text_trim(name), &type, error) ||
              KERB_FAIL_WITHIN(error, "expect")) &&
             (KERB_PUSH(demand->expected, type) || KERB_NO_MEMORY(error));
    }
    free(names);
    return ok;
}

/* Numbers the generated trips from 0, passing over the numbers that the file has taken. */
static bool name_generated_trips(struct kerb_draft *draft)
{
    enum {
        DECIMAL = 10
    };
    struct kerb_demand *demand = draft->demand;
    uint32_t count = demand->trips.count + demand->area_trips.count;
    bool *taken = NULL;
    bool ok = KERB_ALLOCATE(taken, count);
    for (const char *id = demand->ids.items; ok && id && id < KERB_END_OF(demand->ids);
         id += strlen(id) + 1) {
        char *end = NULL;
        unsigned long long number = strtoull(id, &end, DECIMAL);
        if (*end == '\0' && number < count)
            taken[number] = true;
    }
    uint32_t number = 0;
    uint32_t serial = 0;
    for (uint32_t i = draft->listed_count; ok && i < count; i++) {
        bool in_area = i >= demand->trips.count;
        if (in_area && i - demand->trips.count < draft->listed_area_count)
            continue;
        while (taken[number])
            number++;
        char id[sizeof "4294967295"];
        (void)snprintf(id, sizeof id, "%" PRIu32, number++);
        struct kerb_trip stand_in = {0};
        struct kerb_trip *trip = in_area ? &stand_in : &demand->trips.items[i];
        ok = kerb_draft_name(draft, trip, id);
        trip->serial = ++serial;
        if (in_area)
            demand->area_trips.items[i - demand->trips.count].id = trip->id;
    }
    free(taken);
    return ok;
}

/* A trip's place in the order of departure. */
struct departure {
    double time; /* s */
    const char *id;
    uint32_t length; /* of the id: the shorter comes first, so that numbers are in their own order */
    uint32_t trip;
};

static int by_departure(const void *first, const void *second)
{
    const struct departure *a = first;
    const struct departure *b = second;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return a->length != b->length ? (a->length < b->length ? -1 : 1) : strcmp(a->id, b->id);
}

static struct departure departure_of(const struct kerb_demand *demand, bool in_area, uint32_t trip)
{
    const char *id =
        demand->ids.items + (in_area ? demand->area_trips.items[trip].id : demand->trips.items[trip].id);
    double time = in_area ? demand->area_trips.items[trip].depart : demand->trips.items[trip].depart;
    return (struct departure){time, id, (uint32_t)strlen(id), trip};
}

/* Sorts the trips or the area trips, so that the order of a file's rows changes nothing. */
static bool sort_trips(struct kerb_demand *demand, bool in_area)
{
    uint32_t count = in_area ? demand->area_trips.count : demand->trips.count;
    size_t size = in_area ? sizeof *demand->area_trips.items : sizeof *demand->trips.items;
    char *trips = in_area ? (char *)demand->area_trips.items : (char *)demand->trips.items;
    struct departure *order = NULL;
    char *unsorted = NULL;
    bool ok = KERB_ALLOCATE(order, count) && KERB_ALLOCATE(unsorted, count * size);
    if (ok && count > 0) {
        for (uint32_t i = 0; i < count; i++)
            order[i] = departure_of(demand, in_area, i);
        qsort(order, count, sizeof *order, by_departure);
        memcpy(unsorted, trips, count * size);
        for (uint32_t i = 0; i < count; i++)
            memcpy(trips + i * size, unsorted + order[i].trip * size, size);
    }
    free(order);
    free(unsorted);
    return ok;
}

static void warn_of_diversions(const struct kerb_draft *draft)
{
    const struct kerb_demand *demand = draft->demand;
    for (uint32_t i = 0; i < draft->listed_count; i++)
        if (demand->trips.items[i].diverted && !demand->trips.items[i].cause)
            kerb_warn(draft->warnings,
                      "a trip leaves its usual way, as this network does not allow all of it", "\"%.*s\"",
                      KERB_QUOTED(kerb_trip_id(demand, &demand->trips.items[i])));
}

static bool make_trips(struct kerb_draft *draft, struct kerb_router **router, struct kerb_error *error)
{
    const struct kerb_demand_settings *settings = draft->settings;
    struct kerb_demand *demand = draft->demand;
    if (settings->trips > 0 && settings->walkers > 0 &&
        !kerb_draft_admits(draft, (double)settings->trips + settings->walkers, "--trips with --walkers",
                           error))
        return false;
    if (!kerb_draft_take_types(draft, error) || (settings->path && !kerb_draft_read_trips(draft, error)) ||
        (settings->stored && !kerb_draft_add_flows(draft, error)) || !choose_generated_types(draft, error))
        return false;
    if (!kerb_draft_number_groups(draft) || !kerb_draft_take_area_trips(draft))
        return KERB_NO_MEMORY(error);
    draft->listed_count = demand->trips.count;
    draft->listed_area_count = demand->area_trips.count;
    if (!kerb_draft_add_area_trips(draft, error) || !choose_expected_types(draft, error) ||
        !kerb_draft_make_router(draft, router, error))
        return false;
    if ((settings->density > 0 && !kerb_draft_place_vehicles(draft, error)) ||
        (settings->trips > 0 && draft->network->links.count > 0 &&
         !kerb_draft_add_random_trips(draft, error)) ||
        (settings->inflow > 0 && !kerb_draft_add_inflow(draft, error)))
        return false;
    if (!name_generated_trips(draft) || !kerb_draft_route_trips(draft) || !kerb_draft_serve_stops(draft))
        return KERB_NO_MEMORY(error);

    warn_of_diversions(draft);
    if (!kerb_demand_has_long_trip(demand))
        kerb_long_sweeps_free(&demand->long_sweeps);
    return (sort_trips(demand, false) && sort_trips(demand, true)) || KERB_NO_MEMORY(error);
}

bool kerb_demand_create(struct kerb_demand *demand, struct kerb_router **router,
                        const struct kerb_demand_settings *settings, const struct kerb_graph *graph,
                        const struct kerb_network *network, const struct kerb_parameters *parameters,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    *demand = (struct kerb_demand){0};
    *router = NULL;
    struct kerb_draft draft = {.settings = settings,
                               .graph = graph,
                               .network = network,
                               .parameters = parameters,
                               .demand = demand,
                               .warnings = warnings};
    bool ok = make_trips(&draft, router, error);
    kerb_draft_free(&draft);
    if (ok)
        return true;
    kerb_demand_free(demand);
    kerb_router_free(*router);
    *router = NULL;
    return false;
}
