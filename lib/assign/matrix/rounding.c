/* Controlled rounding. The pairs are the edges of a graph between origins and destinations, in fixed point.
 * One more origin and destination take up the slack, so that every zone's sum is whole. An even number of any
 * zone's edges then have the lowest bit set, so those form cycles, along which that bit is added and taken
 * away in turn. This changes no sum, and clears the bit; and so on for each bit of the fraction. */
#include "assign/matrix/rounding.h"

#include <stdlib.h>

enum {
    FRACTION_BITS = 32
};

static const uint64_t one = UINT64_C(1) << FRACTION_BITS;

struct edge {
    uint64_t amount;
    uint32_t ends[2];     /* origins are numbered first, and then destinations */
    uint32_t partners[2]; /* the next edge of its cycle at each end */
};

struct graph {
    struct KERB_ARRAY(struct edge) edges;
    uint32_t side;     /* the nodes on each, of which the last is for the slack */
    uint32_t *waiting; /* for each node, one more than an edge that has no partner there yet; or 0 */
};

uint32_t kerb_pair_end(const struct kerb_matrix_cells *cells, uint32_t first)
{
    uint32_t end = first + 1;
    while (end < cells->count && cells->items[end].from == cells->items[first].from &&
           cells->items[end].to == cells->items[first].to)
        end++;
    return end;
}

static bool add_edge(struct graph *graph, uint64_t *sums, uint32_t from, uint32_t to, uint64_t amount)
{
    sums[from] += amount;
    sums[graph->side + to] += amount;
    return KERB_PUSH(graph->edges, (struct edge){amount, .ends = {from, graph->side + to}});
}

static bool list_edges(struct graph *graph, const struct kerb_matrix_cells *cells)
{
    uint64_t *sums = NULL;
    uint32_t slack = graph->side - 1;
    bool ok = KERB_ALLOCATE(sums, (size_t)2 * graph->side);
    for (uint32_t i = 0; ok && i < cells->count;) {
        const struct kerb_matrix_cell *first = &cells->items[i];
        double trips = 0;
        for (uint32_t end = kerb_pair_end(cells, i); i < end; i++)
            trips += cells->items[i].trips;
        ok = add_edge(graph, sums, first->from, first->to, (uint64_t)llround(trips * (double)one));
    }
    for (uint32_t zone = 0; ok && zone < slack; zone++)
        ok = add_edge(graph, sums, zone, slack, -sums[zone] % one) &&
             add_edge(graph, sums, slack, zone, -sums[graph->side + zone] % one);
    ok = ok && add_edge(graph, sums, slack, slack, -sums[slack] % one);
    free(sums);
    return ok;
}

static void find_partners(struct graph *graph, uint64_t bit)
{
    struct edge *edges = graph->edges.items;
    for (uint32_t i = 0; i < graph->edges.count; i++) {
        for (uint32_t end = 0; edges[i].amount & bit && end < 2; end++) {
            uint32_t *waiting = &graph->waiting[edges[i].ends[end]];
            if (*waiting) {
                edges[i].partners[end] = *waiting - 1;
                edges[*waiting - 1].partners[end] = i;
            }
            *waiting = *waiting ? 0 : i + 1;
        }
    }
}

static void clear_bit(struct graph *graph, uint64_t bit, struct kerb_random *random)
{
    struct edge *edges = graph->edges.items;
    find_partners(graph, bit);
    for (uint32_t first = 0; first < graph->edges.count; first++) {
        uint32_t up = edges[first].amount & bit ? kerb_random_below(random, 2) : 0;
        for (uint32_t i = first, end = 0; edges[i].amount & bit; i = edges[i].partners[end], end ^= 1)
            edges[i].amount += end == up ? bit : -bit;
    }
}

struct claim {
    double owed;
    uint32_t cell;
};

static int by_claim(const void *first, const void *second)
{
    const struct claim *a = first;
    const struct claim *b = second;
    return a->owed != b->owed ? (a->owed > b->owed ? -1 : 1) : (a->cell > b->cell) - (a->cell < b->cell);
}

/* Shares out a pair's trips. Those beyond the cells' whole parts go to the segments that are owed the most.
 * `claims` has room for one a segment. */
static void share_out(struct kerb_matrix_cell *cells, uint32_t count, uint32_t trips, double *owed,
                      struct claim *claims)
{
    uint32_t claim_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        cells[i].whole = (uint32_t)cells[i].trips;
        trips -= cells[i].whole;
        owed[cells[i].segment] += cells[i].trips - cells[i].whole;
        if (cells[i].trips > cells[i].whole)
            claims[claim_count++] = (struct claim){owed[cells[i].segment], i};
    }
    qsort(claims, claim_count, sizeof *claims, by_claim);
    for (uint32_t i = 0; i < trips && i < claim_count; i++) {
        cells[claims[i].cell].whole++;
        owed[cells[claims[i].cell].segment]--;
    }
}

bool kerb_matrix_round(struct kerb_matrix_cells *cells, uint32_t zone_count, uint32_t segment_count,
                       struct kerb_random *random)
{
    struct graph graph = {.side = zone_count + 1};
    double *owed = NULL;
    struct claim *claims = NULL;
    bool ok = KERB_ALLOCATE(graph.waiting, (size_t)2 * graph.side) && KERB_ALLOCATE(owed, segment_count) &&
              KERB_ALLOCATE(claims, segment_count) && list_edges(&graph, cells);
    for (uint64_t bit = 1; ok && bit < one; bit *= 2)
        clear_bit(&graph, bit, random);
    for (uint32_t first = 0, pair = 0, end = 0; ok && first < cells->count; first = end, pair++) {
        end = kerb_pair_end(cells, first);
        share_out(cells->items + first, end - first, (uint32_t)(graph.edges.items[pair].amount / one), owed,
                  claims);
    }
    free(graph.edges.items);
    free(graph.waiting);
    free(owed);
    free(claims);
    return ok;
}
