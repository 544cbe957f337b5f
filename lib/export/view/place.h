/* Which part of the world is drawn. */
#ifndef KERB_EXPORT_VIEW_PLACE_H
#define KERB_EXPORT_VIEW_PLACE_H

#include "export/view/settings.h"
#include "measure/corridor.h"

/* The ground that fills a picture of the settings' size. Where it depends on where the agents go, because the
 * world has neither roads nor areas, it is KERB_EMPTY_BOX. */
bool kerb_choose_place(const struct kerb_world *world, const struct kerb_view_settings *settings,
                       struct kerb_box *place, struct kerb_error *error);

/* The place that shows all of `content`, or the settings' radius about its middle. */
struct kerb_box kerb_frame_place(struct kerb_box content, const struct kerb_view_settings *settings);

/* Whether the settings ask for a part of the world, and not all of it. */
bool kerb_place_is_chosen(const struct kerb_view_settings *settings);

static inline bool kerb_place_is_known(const struct kerb_box *place)
{
    return place->west <= place->east;
}

#endif
