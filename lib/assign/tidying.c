#include "assign/tidying.h"

#include "base/limits.h"
#include "base/text/text.h"
#include "models/parameters/types.h"

#include <stdlib.h>
#include <string.h>

void kerb_stored_trips_drop(struct kerb_stored_demand *demand)
{
    while (demand->flows.count > 0)
        free(demand->flows.items[--demand->flows.count].id);
    demand->routes.count = demand->arcs.count = demand->points.count = demand->calls.count = 0;
    demand->end = 0;
}

/* A flow's name, or a trip's. */
struct name {
    const char *text;
    bool numbered; /* its trips add ".0", ".1" and so on */
    uint32_t row;
};

static int by_name(const void *first, const void *second)
{
    const struct name *a = first;
    const struct name *b = second;
    return a->numbered != b->numbered ? a->numbered - b->numbered : strcmp(a->text, b->text);
}

/* Whether one of the trips of a flow has this id. */
static bool is_of_flow(const struct kerb_stored_demand *demand, const struct name *names, const char *id)
{
    enum {
        DECIMAL = 10
    };
    const char *dot = strrchr(id, '.');
    if (!dot || !dot[1] || dot[1 + strspn(dot + 1, "0123456789")] || (dot[1] == '0' && dot[2]))
        return false;
    char stem[KERB_LONGEST_ID + 1];
    (void)snprintf(stem, sizeof stem, "%.*s", (int)(dot - id), id);
    const struct name *found =
        bsearch(&(struct name){stem, true, 0}, names, demand->flows.count, sizeof *names, by_name);
    return found &&
           (double)strtoull(dot + 1, NULL, DECIMAL) < kerb_flow_size(&demand->flows.items[found->row]);
}

bool kerb_stored_ids_check(const struct kerb_stored_demand *demand, struct kerb_error *error)
{
    struct name *names = NULL;
    if (!KERB_ALLOCATE(names, demand->flows.count))
        return KERB_NO_MEMORY(error);
    for (uint32_t i = 0; i < demand->flows.count; i++)
        names[i] =
            (struct name){demand->flows.items[i].id, demand->flows.items[i].spacing != KERB_ONE_TRIP, i};
    qsort(names, demand->flows.count, sizeof *names, by_name);
    bool ok = true;
    for (const struct name *own = names; ok && own < names + demand->flows.count; own++) {
        if ((own > names && by_name(own - 1, own) == 0) ||
            (!own->numbered && is_of_flow(demand, names, own->text)))
            ok = KERB_FAIL(
                error,
                "two trips have the id \"%.*s\": give each its own, or leave out the stream's with --replace",
                KERB_QUOTED(own->text));
    }
    free(names);
    return ok;
}

/* Marks a run of rows as used, in an array that counts where runs begin and end. */
static void use_run(uint32_t *rows, uint32_t first, uint32_t count)
{
    rows[first]++;
    rows[first + count]--;
}

/* Keeps the rows that are used, and leaves each row's new number in place of its mark. */
static void keep_used(uint32_t *rows, void *items, uint32_t *count, size_t size)
{
    uint32_t kept = 0;
    for (uint32_t row = 0, users = 0; row <= *count; row++) {
        users += rows[row];
        rows[row] = kept;
        if (users > 0)
            memmove((char *)items + kept++ * size, (char *)items + row * size, size);
    }
    *count = kept;
}

#define KEEP_USED(rows, array) keep_used(rows, (array).items, &(array).count, sizeof *(array).items)

static void prune(struct kerb_stored_demand *demand, uint32_t *routes, uint32_t *arcs, uint32_t *points)
{
    for (uint32_t i = 0; i < demand->flows.count; i++)
        use_run(routes, demand->flows.items[i].first_route, demand->flows.items[i].route_count);
    KEEP_USED(routes, demand->routes);
    for (uint32_t i = 0; i < demand->flows.count; i++)
        demand->flows.items[i].first_route = routes[demand->flows.items[i].first_route];

    for (uint32_t i = 0; i < demand->routes.count; i++) {
        use_run(arcs, demand->routes.items[i].first_arc, demand->routes.items[i].arc_count);
        use_run(points, demand->routes.items[i].first_point, demand->routes.items[i].point_count);
    }
    for (uint32_t i = 0; i < demand->calls.count; i++)
        if (demand->calls.items[i].point)
            use_run(points, demand->calls.items[i].point - 1, 1);
    KEEP_USED(arcs, demand->arcs);
    KEEP_USED(points, demand->points);
    for (uint32_t i = 0; i < demand->routes.count; i++) {
        demand->routes.items[i].first_arc = arcs[demand->routes.items[i].first_arc];
        demand->routes.items[i].first_point = points[demand->routes.items[i].first_point];
    }
    for (uint32_t i = 0; i < demand->calls.count; i++)
        if (demand->calls.items[i].point)
            demand->calls.items[i].point = points[demand->calls.items[i].point - 1] + 1;
}

bool kerb_stored_routes_prune(struct kerb_stored_demand *demand)
{
    uint32_t *routes = NULL;
    uint32_t *arcs = NULL;
    uint32_t *points = NULL;
    bool ok = KERB_ALLOCATE(routes, (size_t)demand->routes.count + 1) &&
              KERB_ALLOCATE(arcs, (size_t)demand->arcs.count + 1) &&
              KERB_ALLOCATE(points, (size_t)demand->points.count + 1);
    if (ok)
        prune(demand, routes, arcs, points);
    free(routes);
    free(arcs);
    free(points);
    return ok;
}

static bool copy_values(struct kerb_stored_demand *demand, struct kerb_stored_type *type,
                        const struct kerb_parameters *parameters, uint32_t declared)
{
    struct kerb_parameter parameter;
    type->first_value = demand->type_values.count;
    for (uint32_t i = 0; i < KERB_MOST_TYPE_VALUES && kerb_type_describe(parameters, declared, i, &parameter);
         i++) {
        struct kerb_type_value value = {strdup(strchr(parameter.name, '.') + 1),
                                        kerb_parameter_get(parameters, &parameter)};
        if (!value.parameter || !KERB_PUSH(demand->type_values, value)) {
            free(value.parameter);
            return false;
        }
        type->value_count++;
    }
    return true;
}

bool kerb_stored_types_complete(struct kerb_stored_demand *demand, const struct kerb_parameters *parameters)
{
    for (uint32_t i = 0; i < demand->types.count; i++) {
        struct kerb_stored_type *type = &demand->types.items[i];
        uint32_t declared = type->value_count == 0 ? kerb_type_named(parameters, type->name) : KERB_NONE;
        if (declared != KERB_NONE && declared >= KERB_BUILT_IN_TYPE_COUNT &&
            kerb_type_at(parameters, declared)->kind == type->kind &&
            !copy_values(demand, type, parameters, declared))
            return false;
    }
    return true;
}
