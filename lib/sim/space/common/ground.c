#include "sim/space/common/ground.h"

void kerb_ground_archive(struct kerb_ground *ground, const struct kerb_scene *scene,
                         struct kerb_archive *archive)
{
    uint32_t count = ground->fields.count;
    KERB_ARCHIVE(archive, count);
    KERB_ARCHIVE(archive, ground->uses);
    if (kerb_is_loading(archive)) {
        for (; ground->fields.count > 0; ground->fields.count--)
            kerb_field_free(&ground->fields.items[ground->fields.count - 1].field);
        archive->failed |= !KERB_RESIZE(ground->fields, count);
    }
    for (uint32_t i = 0; i < ground->fields.count; i++) {
        struct kerb_kept_field *kept = &ground->fields.items[i];
        uint32_t zone = kept->goal.zone ? 1 + (uint32_t)(kept->goal.zone - scene->zones.items) : 0;
        KERB_ARCHIVE(archive, zone);
        KERB_ARCHIVE(archive, kept->goal.at);
        KERB_ARCHIVE(archive, kept->used);
        kept->goal.scene = scene;
        kept->goal.zone = zone ? &scene->zones.items[zone - 1] : NULL;
    }
    archive->failed = archive->failed || (kerb_is_loading(archive) && !kerb_ground_refill(ground));
}
