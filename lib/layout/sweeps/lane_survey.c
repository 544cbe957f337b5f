#include "layout/sweeps/lane_survey.h"

#include "net/towing.h"

#include <stdlib.h>

static const float shortest_storage = 0.1F; /* m */
static const float longest_patch = 56;      /* m */

static bool group_shapes(struct lane_survey *survey)
{
    const double tile_size = 128; /* m */
    const struct kerb_network *network = survey->network;
    uint32_t *tiles;
    if (!KERB_ALLOCATE(tiles, network->lanes.count))
        return false;
    for (uint32_t lane = 0; lane < network->lanes.count; lane++) {
        /* The two directions of a street go together. */
        const struct kerb_link *link = &network->links.items[network->lanes.items[lane].link];
        const struct kerb_station *start =
            &network->stations.items[network->lanes.items[lane].shape.first_station];
        tiles[lane] = link->opposite < network->lanes.items[lane].link
                          ? tiles[network->links.items[link->opposite].first_lane]
                          : kerb_z_order((struct kerb_vec){start->x, start->y}, tile_size);
    }
    bool ok = kerb_arriving_connections(network, &survey->arriving) &&
              kerb_groups_build(&survey->tiles, tiles, network->lanes.count, KERB_Z_ORDER_COUNT);
    free(tiles);
    return ok;
}

bool kerb_lane_survey_start(struct lane_survey *survey, const struct kerb_network *network,
                            uint32_t first_patch)
{
    *survey = (struct lane_survey){.network = network};
    if (!group_shapes(survey) || !KERB_ALLOCATE(survey->first_patches, (size_t)network->lanes.count + 1))
        return false;
    uint64_t count = survey->first_patches[0] = first_patch;
    for (uint32_t lane = 0; lane < network->lanes.count; lane++) {
        count += 1 + (uint64_t)(network->lanes.items[lane].shape.length / longest_patch);
        survey->first_patches[lane + 1] = (uint32_t)count;
    }
    if (count >= KERB_NONE || !KERB_ALLOCATE(survey->patch_lanes, count))
        return false;
    for (uint32_t lane = 0; lane < network->lanes.count; lane++)
        for (uint32_t patch = survey->first_patches[lane]; patch < survey->first_patches[lane + 1]; patch++)
            survey->patch_lanes[patch] = lane;
    survey->item_count = (uint32_t)count;
    return true;
}

void kerb_lane_survey_free(struct lane_survey *survey)
{
    kerb_groups_free(&survey->arriving);
    kerb_groups_free(&survey->tiles);
    free(survey->first_patches);
    free(survey->patch_lanes);
}

static void adopt(struct family *family, uint32_t shape, double offset)
{
    if (family->count < MOST_RELATIVES)
        family->members[family->count++] = (struct relative){shape, (float)offset};
}

void kerb_family_find(const struct lane_survey *survey, uint32_t own, double reach, bool alone,
                      struct family *family)
{
    const struct kerb_network *network = survey->network;
    const struct kerb_lane *lanes = network->lanes.items;
    family->count = 0;
    adopt(family, own, 0);
    for (uint32_t i = 0; i < family->count; i++) {
        struct relative member = family->members[i];
        if (member.shape >= network->lanes.count)
            continue;
        const struct kerb_lane *lane = &lanes[member.shape];
        double end = member.offset + lane->shape.length;
        bool joined = alone && i > 0 &&
                      survey->arriving.first[member.shape + 1] - survey->arriving.first[member.shape] > 1;
        for (uint32_t j = 0; !joined && member.offset >= 0 && end < lanes[own].shape.length + reach &&
                             j < lane->connection_count;
             j++) {
            const struct kerb_connection *connection =
                &network->connections.items[lane->first_connection + j];
            adopt(family, network->lanes.count + lane->first_connection + j, end);
            adopt(family, connection->to_lane, end + connection->shape.length);
        }
        for (uint32_t j = survey->arriving.first[member.shape];
             member.offset <= 0 && member.offset > -reach && j < survey->arriving.first[member.shape + 1];
             j++) {
            const struct kerb_connection *connection =
                &network->connections.items[survey->arriving.members[j]];
            adopt(family, network->lanes.count + survey->arriving.members[j],
                  member.offset - connection->shape.length);
            adopt(family, connection->from_lane,
                  member.offset - connection->shape.length - lanes[connection->from_lane].shape.length);
        }
    }
}

static bool note_block(struct clearing *clearing, struct block block)
{
    struct kerb_stretch *open = &clearing->open[block.storage_case];
    if (block.stretch.from <= open->from)
        open->from = (float)kerb_max(open->from, block.stretch.to);
    else if (block.stretch.to >= open->to)
        open->to = (float)kerb_min(open->to, block.stretch.from);
    else {
        /* Most overlap the one before. */
        for (uint32_t i = clearing->blocks.count, tries = 0; i-- > 0 && tries++ < KERB_STORAGE_CASE_COUNT;) {
            struct block *known = &clearing->blocks.items[i];
            if (known->storage_case != block.storage_case || known->stretch.from > block.stretch.to ||
                known->stretch.to < block.stretch.from)
                continue;
            known->stretch = (struct kerb_stretch){(float)kerb_min(known->stretch.from, block.stretch.from),
                                                   (float)kerb_max(known->stretch.to, block.stretch.to)};
            return true;
        }
        return KERB_PUSH(clearing->blocks, block);
    }
    return true;
}

bool kerb_clearing_block(struct clearing *clearing, const struct block *blocks, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (!note_block(clearing, blocks[i]))
            return false;
    return true;
}

static int by_start(const void *a, const void *b)
{
    float first = ((const struct block *)a)->stretch.from;
    float second = ((const struct block *)b)->stretch.from;
    return (first > second) - (first < second);
}

static struct kerb_stretch longest_clear_run(const struct clearing *clearing, uint32_t storage_case,
                                             struct kerb_stretch within)
{
    struct kerb_stretch best = KERB_EMPTY_STRETCH;
    float from = fmaxf(within.from, clearing->open[storage_case].from);
    float end = fminf(within.to, clearing->open[storage_case].to);
    for (uint32_t i = 0; i <= clearing->blocks.count; i++) {
        struct block block =
            i < clearing->blocks.count ? clearing->blocks.items[i] : (struct block){{end, end}, storage_case};
        if (block.storage_case != storage_case)
            continue;
        float to = (float)kerb_min(block.stretch.from, end);
        if (to - from > kerb_max(best.to - best.from, shortest_storage))
            best = (struct kerb_stretch){from, to};
        from = (float)kerb_max(from, block.stretch.to);
    }
    return best;
}

void kerb_clearing_finish(struct clearing *clearing, struct kerb_stretch storage[KERB_STORAGE_CASE_COUNT])
{
    if (clearing->blocks.count > 1)
        qsort(clearing->blocks.items, clearing->blocks.count, sizeof(struct block), by_start);
    struct kerb_stretch within = {0, INFINITY};
    for (uint32_t storage_case = 0; storage_case < KERB_STORAGE_CASE_COUNT; storage_case++)
        storage[storage_case] = within = longest_clear_run(clearing, storage_case, within);
    clearing->blocks.count = 0;
}
