#include "layout/sweeps/long_sweeps.h"

#include "base/wide.h"
#include "layout/sweeps/long_survey.h"

#include <stdlib.h>

static bool move_alike(const struct kerb_rig *a, const struct kerb_rig *b)
{
    return a->hitch == b->hitch &&
           (!kerb_rig_bends(a) || (a->length == b->length && a->overhang == b->overhang &&
                                   a->wheelbase == b->wheelbase && a->most_bend == b->most_bend));
}

bool kerb_long_rigs_add(struct kerb_long_rigs *rigs, struct kerb_rig rig, enum kerb_kind kind)
{
    for (uint32_t i = 0; i < rigs->count; i++) {
        struct kerb_long_rig *known = &rigs->items[i];
        if (move_alike(&known->rig, &rig)) {
            known->rig.length = kerb_max(known->rig.length, rig.length);
            known->rig.width = kerb_max(known->rig.width, rig.width);
            known->kinds |= KERB_KIND_BIT(kind);
            return true;
        }
    }
    return KERB_PUSH(*rigs, (struct kerb_long_rig){rig, .kinds = KERB_KIND_BIT(kind)});
}

bool kerb_long_sweeps_find(struct kerb_long_sweeps *sweeps, const struct kerb_network *network, int threads)
{
    struct long_survey survey = {.network = network,
                                 .kernels = kerb_has_avx2() ? &kerb_contacts_avx2 : &kerb_contacts_plain,
                                 .sweeps = sweeps,
                                 .rig_count = KERB_LONG + sweeps->rigs.count,
                                 .reach = LARGE_REACH,
                                 .threads = threads > 1 ? threads : 1};
    bool ok =
        KERB_ALLOCATE(survey.rigs, survey.rig_count) && KERB_ALLOCATE(sweeps->storage, network->lanes.count);
    for (enum kerb_size size = KERB_SMALL; ok && size < KERB_LONG; size++)
        survey.rigs[size] =
            (struct kerb_rig){.length = 2 * half_length_of(size), .width = 2 * half_width_of(size)};
    for (uint32_t i = KERB_LONG; ok && i < survey.rig_count; i++) {
        struct kerb_long_rig *own = &sweeps->rigs.items[i - KERB_LONG];
        survey.rigs[i] = own->rig;
        /* The trailer can swing round to where the tractor's own way has never been. */
        survey.reach =
            kerb_max(survey.reach, own->rig.length / 2 + 2 * kerb_rig_lead(&own->rig) + own->rig.width / 2);
        ok = kerb_bend_map_build(own, network, survey.threads);
    }
    ok = ok && kerb_long_holds(&survey) && kerb_long_conflicts(&survey);
    free(survey.rigs);
    return ok;
}

void kerb_long_sweeps_free(struct kerb_long_sweeps *sweeps)
{
    for (uint32_t i = 0; i < sweeps->rigs.count; i++)
        kerb_bend_map_free(&sweeps->rigs.items[i].map);
    free(sweeps->rigs.items);
    free(sweeps->storage);
    free(sweeps->conflicts.items);
    *sweeps = (struct kerb_long_sweeps){0};
}
