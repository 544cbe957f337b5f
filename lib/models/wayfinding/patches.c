#include "models/wayfinding/patches.h"

#include "base/algorithms/sets.h"

#include <stdlib.h>

static const double patch_size = 1;    /* m */
static const double queue_density = 3; /* persons/m2 from which one can go no faster than the others do */
static const double least_pace = 0.02; /* so that the wait in a queue that stands is long, but not endless */
static const double centimetres = 100; /* in a metre */
static const double most_cost = 4e9;   /* cm */

void kerb_patches_free(struct kerb_patches *patches)
{
    free(patches->all.items);
    free(patches->patch_of);
    free(patches->frontier.keys);
    free(patches->cells);
    free(patches->bearings);
    *patches = (struct kerb_patches){0};
}

/* Joins the cells of a row to those west and south of them in the same square of `side` cells. */
static void join_row(const struct kerb_raster *raster, uint32_t row, uint32_t side, uint32_t *sets)
{
    for (uint32_t i = raster->first_spans[row]; i < raster->first_spans[row + 1]; i++) {
        const struct kerb_span *span = &raster->spans.items[i];
        for (uint32_t k = 0, cell = span->first_cell; k < span->count; k++, cell++) {
            if (k > 0 && (span->first_column + k) % side != 0)
                kerb_sets_join(sets, cell, cell - 1);
            if (raster->cells.items[cell].south && row % side != 0)
                kerb_sets_join(sets, cell, raster->cells.items[cell].south);
        }
    }
}

/* Gives each cell of a row the patch of its set, whose lowest cell comes first. */
static bool gather_row(struct kerb_patches *patches, uint32_t row, uint32_t *sets)
{
    const struct kerb_raster *raster = patches->raster;
    for (uint32_t i = raster->first_spans[row]; i < raster->first_spans[row + 1]; i++) {
        const struct kerb_span *span = &raster->spans.items[i];
        for (uint32_t k = 0, cell = span->first_cell; k < span->count; k++, cell++) {
            uint32_t lowest = kerb_sets_find(sets, cell);
            patches->patch_of[cell] = lowest == cell ? patches->all.count : patches->patch_of[lowest];
            if (lowest == cell && !KERB_PUSH(patches->all, (struct kerb_ground_patch){0}))
                return false;
            struct kerb_ground_patch *patch = &patches->all.items[patches->patch_of[cell]];
            patch->middle = kerb_between(patch->middle, kerb_cell_middle(raster, span->first_column + k, row),
                                         1.0 / ++patch->cell_count);
        }
    }
    return true;
}

static void link_cell(struct kerb_patches *patches, uint32_t cell)
{
    struct kerb_ground_patch *patch = &patches->all.items[patches->patch_of[cell]];
    uint32_t next[KERB_DIRECTIONS];
    kerb_cell_neighbours(patches->raster->cells.items, cell, next);
    for (uint32_t i = 0; i < KERB_DIRECTIONS; i++) {
        uint32_t other = patches->patch_of[next[i]];
        bool known = other == 0 || other == patches->patch_of[cell];
        for (uint32_t j = 0; !known && j < patch->link_count; j++)
            known = patch->links[j] == other;
        if (!known && patch->link_count < KERB_MOST_PATCH_LINKS)
            patch->links[patch->link_count++] = other;
    }
}

bool kerb_patches_build(struct kerb_patches *patches, const struct kerb_raster *raster)
{
    *patches = (struct kerb_patches){.raster = raster};
    uint32_t count = raster->cells.count;
    uint32_t side = (uint32_t)ceil(patch_size / raster->size);
    uint32_t *sets = patches->cells = kerb_sets_new(count);
    bool ok = sets && KERB_ALLOCATE(patches->patch_of, count) && KERB_ALLOCATE(patches->bearings, count) &&
              KERB_RESIZE(patches->all, 1);
    for (uint32_t row = 0; ok && row < raster->rows; row++)
        join_row(raster, row, side, sets);
    for (uint32_t row = 0; ok && row < raster->rows; row++)
        ok = gather_row(patches, row, sets);
    for (uint32_t cell = 1; ok && cell < count; cell++)
        if (raster->cells.items[cell].open)
            link_cell(patches, cell);
    return ok &&
           KERB_ALLOCATE(patches->frontier.keys, (size_t)patches->all.count * (KERB_MOST_PATCH_LINKS + 1));
}

void kerb_patches_begin_survey(struct kerb_patches *patches)
{
    for (uint32_t i = 0; i < patches->all.count; i++)
        patches->all.items[i].people = patches->all.items[i].pace = 0;
    patches->searching = false;
    patches->work = patches->all.count;
}

void kerb_patches_count(struct kerb_patches *patches, struct kerb_vec at, double pace)
{
    struct kerb_ground_patch *patch =
        &patches->all.items[patches->patch_of[kerb_site_near(patches->raster, at).cell]];
    patch->people++;
    patch->pace += (float)pace;
}

/* A patch holds too few people to judge by, so those that it touches count too. */
void kerb_patches_end_survey(struct kerb_patches *patches, double weight)
{
    double cell_area = patches->raster->size * patches->raster->size;
    for (uint32_t i = 1; i < patches->all.count; i++) {
        struct kerb_ground_patch *patch = &patches->all.items[i];
        double people = patch->people;
        double pace = patch->pace;
        double cells = patch->cell_count;
        for (uint32_t j = 0; j < patch->link_count; j++) {
            const struct kerb_ground_patch *other = &patches->all.items[patch->links[j]];
            people += other->people;
            pace += other->pace;
            cells += other->cell_count;
        }
        double hemmed_in = kerb_min((people - 1) / (cells * cell_area * queue_density), 1);
        patch->delay =
            people > 1 ? (float)(weight * hemmed_in * (1 / kerb_clamp(pace / people, least_pace, 1) - 1)) : 0;
    }
}

double kerb_patches_delay(const struct kerb_patches *patches, struct kerb_vec from, struct kerb_vec to)
{
    double length = kerb_distance(from, to);
    uint32_t count = 1 + (uint32_t)(2 * length / patch_size);
    double sum = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t cell = kerb_site_under(patches->raster, kerb_between(from, to, (i + 0.5) / count)).cell;
        sum += patches->all.items[patches->patch_of[cell]].delay;
    }
    return sum * length / count;
}

void kerb_patches_aim(struct kerb_patches *patches, const struct kerb_goal *goal, double radius)
{
    patches->searching = true;
    patches->goal = *goal;
    patches->frontier.count = 0;
    for (uint32_t i = 0; i < patches->all.count; i++)
        patches->all.items[i].cost = patches->all.items[i].next = KERB_NONE;
    uint32_t count = kerb_goal_cells(patches->raster, goal, radius, patches->cells);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t index = patches->patch_of[patches->cells[i]];
        struct kerb_ground_patch *patch = &patches->all.items[index];
        if (patch->cost != 0)
            kerb_heap_push(&patches->frontier, 0, index);
        patch->cost = 0;
        patch->goal_cell = patches->cells[i];
    }
    patches->work += count;
}

/* Goes on with Dijkstra's search until the cost from `start` is certain, or is over `most` cm. */
static void search(struct kerb_patches *patches, const struct kerb_ground_patch *start, double most)
{
    struct kerb_heap *frontier = &patches->frontier;
    while (frontier->count > 0 && (double)(frontier->keys[0] >> 32) < kerb_min(start->cost, most)) {
        struct kerb_heap_entry entry = kerb_heap_pop(frontier);
        const struct kerb_ground_patch *patch = &patches->all.items[entry.node];
        patches->work++;
        for (uint32_t i = 0; entry.cost == patch->cost && i < patch->link_count; i++) {
            struct kerb_ground_patch *other = &patches->all.items[patch->links[i]];
            double cost = ceil(entry.cost + centimetres * kerb_distance(patch->middle, other->middle) *
                                                (1 + (patch->delay + other->delay) / 2));
            if (cost < kerb_min(other->cost, most_cost)) {
                other->cost = (uint32_t)cost;
                other->next = entry.node;
                kerb_heap_push(frontier, other->cost, patch->links[i]);
            }
        }
    }
}

/* Marks or clears the patches from `first` to the goal, and returns the cell at which they reach it. */
static uint32_t mark_path(struct kerb_patches *patches, uint32_t first, bool on_path)
{
    uint32_t cell = 0;
    for (uint32_t i = first; i != KERB_NONE; i = patches->all.items[i].next) {
        patches->all.items[i].on_path = on_path;
        cell = patches->all.items[i].goal_cell;
    }
    return cell;
}

/* Floods the marked patches from `end`, and lists their cells. Each gets as its bearing one more than the
 * direction in which the flood came to it. Returns how many there are. */
static uint32_t flood_path(struct kerb_patches *patches, uint32_t end)
{
    uint32_t count = 1;
    patches->cells[0] = end;
    patches->bearings[end] = 1;
    for (uint32_t head = 0; head < count; head++) {
        uint32_t next[KERB_DIRECTIONS];
        kerb_cell_neighbours(patches->raster->cells.items, patches->cells[head], next);
        for (uint32_t i = 0; i < KERB_DIRECTIONS; i++) {
            if (!patches->bearings[next[i]] && patches->all.items[patches->patch_of[next[i]]].on_path) {
                patches->bearings[next[i]] = (uint8_t)(i + 1);
                patches->cells[count++] = next[i];
            }
        }
    }
    return count;
}

bool kerb_patches_find_path(struct kerb_patches *patches, struct kerb_vec from, double most,
                            struct kerb_polyline *path)
{
    static const uint8_t opposites[KERB_DIRECTIONS] = {1, 0, 3, 2, 7, 6, 5, 4};
    const struct kerb_raster *raster = patches->raster;
    struct kerb_site site = kerb_site_near(raster, from);
    uint32_t first = patches->patch_of[site.cell];
    path->count = 0;
    most = kerb_min(centimetres * most, most_cost);
    search(patches, &patches->all.items[first], most);
    if (patches->all.items[first].cost > most)
        return true;
    uint32_t end = mark_path(patches, first, true);
    uint32_t count = flood_path(patches, end);
    bool ok = KERB_PUSH(*path, kerb_cell_middle(raster, site.column, site.row));
    while (ok && site.cell != end) {
        uint32_t next[KERB_DIRECTIONS];
        kerb_cell_neighbours(raster->cells.items, site.cell, next);
        site = kerb_site_beside(site, opposites[patches->bearings[site.cell] - 1], next);
        ok = KERB_PUSH(*path, kerb_cell_middle(raster, site.column, site.row));
    }
    (void)mark_path(patches, first, false);
    for (uint32_t i = 0; i < count; i++)
        patches->bearings[patches->cells[i]] = 0;
    patches->work += count;
    return ok;
}
