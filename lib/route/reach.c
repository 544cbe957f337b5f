/* Components, which tell without a search that most impossible trips are impossible. */
#include "base/algorithms/components.h"
#include "route/tables.h"

#include <stdlib.h>

/* A local link counts for so little that the core is public wherever it can be. */
static const double local_weight = 1e-3;

struct survey {
    const struct kerb_router *router;
    struct kerb_route_table *table;
    enum kerb_kind kind;
    uint32_t *components; /* for each node */
    double *weights;      /* for each component, m of links; 0 without a cycle */
    uint32_t *cores;      /* for each part, its heaviest component */
    uint32_t *stack;      /* nodes that a core leads to, and whose turns are yet to be followed */
    uint32_t stack_count;
};

static uint32_t part_of(uint32_t *parts, uint32_t link)
{
    while (parts[link] != link)
        link = parts[link] = parts[parts[link]];
    return link;
}

static void find_parts(struct kerb_route_table *table)
{
    for (uint32_t link = 0; link < table->link_count; link++)
        table->parts[link] = link;
    for (uint32_t link = 0; link < table->link_count; link++) {
        for (uint32_t i = table->first_turn[link]; i < table->first_turn[link + 1]; i++) {
            uint32_t a = part_of(table->parts, link);
            uint32_t b = part_of(table->parts, table->turns.items[i].link);
            table->parts[a > b ? a : b] = a > b ? b : a;
        }
    }
    for (uint32_t link = 0; link < table->link_count; link++)
        table->parts[link] = table->parts[table->parts[link]];
}

static bool find_components(struct survey *survey)
{
    const struct kerb_route_table *table = survey->table;
    uint32_t *targets = NULL;
    uint32_t count = 0;
    if (!KERB_ALLOCATE(targets, table->turns.count))
        return false;
    for (uint32_t i = 0; i < table->turns.count; i++)
        targets[i] = table->turns.items[i].node;
    bool ok = kerb_find_components(table->node_count, table->first_turn, targets, survey->components, &count);
    free(targets);
    return ok && KERB_ALLOCATE(survey->weights, count);
}

static bool is_on_cycle(const struct survey *survey, uint32_t node)
{
    const struct kerb_route_table *table = survey->table;
    for (uint32_t i = table->first_turn[node]; i < table->first_turn[node + 1]; i++)
        if (survey->components[table->turns.items[i].node] == survey->components[node])
            return true;
    return false;
}

static double node_weight(const struct survey *survey, uint32_t node)
{
    const struct kerb_network *network = survey->router->network;
    const struct kerb_link *link = &network->links.items[kerb_node_link(survey->router, survey->table, node)];
    double length = network->lanes.items[link->first_lane].shape.length;
    return link->local & KERB_KIND_BIT(survey->kind) ? length * local_weight : length;
}

/* A route cannot leave its closing run of local links, so only the other nodes make a core. */
static void choose_cores(struct survey *survey)
{
    const struct kerb_route_table *table = survey->table;
    for (uint32_t node = 0; node < table->node_count; node++)
        if (!kerb_node_is_closing(table, node) && is_on_cycle(survey, node))
            survey->weights[survey->components[node]] += node_weight(survey, node);
    for (uint32_t node = 0; node < table->node_count; node++) {
        uint32_t part = table->parts[kerb_node_link(survey->router, survey->table, node)];
        uint32_t component = survey->components[node];
        if (node == part || survey->weights[component] > survey->weights[survey->cores[part]])
            survey->cores[part] = component;
    }
}

static void mark_cores(struct survey *survey)
{
    struct kerb_route_table *table = survey->table;
    uint32_t main_core = KERB_NONE;
    double main_weight = 0;
    for (uint32_t part = 0; part < table->link_count; part++) {
        if (table->parts[part] == part && survey->weights[survey->cores[part]] > main_weight) {
            main_core = survey->cores[part];
            main_weight = survey->weights[main_core];
        }
    }
    for (uint32_t node = 0; node < table->node_count; node++) {
        uint32_t link = kerb_node_link(survey->router, survey->table, node);
        if (kerb_node_is_closing(table, node) ||
            survey->components[node] != survey->cores[table->parts[link]])
            continue;
        if (survey->components[node] == main_core)
            table->reach[link] |= KERB_REACH_MAIN_CORE;
        table->from_core[node] = true;
        survey->stack[survey->stack_count++] = node;
    }
}

static void spread_from_cores(struct survey *survey)
{
    struct kerb_route_table *table = survey->table;
    while (survey->stack_count > 0) {
        uint32_t node = survey->stack[--survey->stack_count];
        table->reach[kerb_node_link(survey->router, survey->table, node)] |= KERB_REACH_FROM_CORE;
        for (uint32_t i = table->first_turn[node]; i < table->first_turn[node + 1]; i++) {
            uint32_t next = table->turns.items[i].node;
            if (!table->from_core[next]) {
                table->from_core[next] = true;
                survey->stack[survey->stack_count++] = next;
            }
        }
    }
}

static void order_links(const struct survey *survey)
{
    struct kerb_route_table *table = survey->table;
    for (uint32_t link = 0; link < table->link_count; link++)
        table->orders[link].entered = KERB_NONE;
    for (uint32_t node = 0; node < table->node_count; node++) {
        for (uint32_t i = table->first_turn[node]; i < table->first_turn[node + 1]; i++) {
            uint32_t component = survey->components[table->turns.items[i].node];
            uint32_t *left = &table->orders[kerb_node_link(survey->router, table, node)].left;
            uint32_t *entered = &table->orders[table->turns.items[i].link].entered;
            *left = component > *left ? component : *left;
            *entered = component < *entered ? component : *entered;
        }
    }
}

bool kerb_router_add_reach(struct kerb_router *router, enum kerb_kind kind)
{
    struct kerb_route_table *table = &router->tables[kind];
    struct survey survey = {.router = router, .table = table, .kind = kind};
    bool ok = KERB_ALLOCATE(table->parts, table->link_count) &&
              KERB_ALLOCATE(table->reach, table->link_count) &&
              KERB_ALLOCATE(table->orders, table->link_count) &&
              KERB_ALLOCATE(table->from_core, table->node_count) &&
              KERB_ALLOCATE(survey.components, table->node_count) &&
              KERB_ALLOCATE(survey.stack, table->node_count) &&
              KERB_ALLOCATE(survey.cores, table->link_count) && find_components(&survey);
    if (ok) {
        find_parts(table);
        order_links(&survey);
        choose_cores(&survey);
        mark_cores(&survey);
        spread_from_cores(&survey);
    }
    free(survey.components);
    free(survey.weights);
    free(survey.cores);
    free(survey.stack);
    return ok;
}
