/* One HTML file that shows a map and plays a run. It asks for nothing over a network, and is never larger
 * than the settings allow: detail is left out until it fits, and the page says what. */
#ifndef KERB_EXPORT_PAGE_PAGE_H
#define KERB_EXPORT_PAGE_PAGE_H

#include "base/files/output.h"
#include "export/view/reel.h"

/* An empty reel with room for what a page can hold. */
struct kerb_reel kerb_page_reel(const struct kerb_view_settings *settings);

/* It may thin the reel. Whatever is left out is also counted in `warnings`. */
bool kerb_page_write(const struct kerb_study *study, struct kerb_reel *reel, struct kerb_output *output,
                     struct kerb_warnings *warnings, struct kerb_error *error);

#endif
