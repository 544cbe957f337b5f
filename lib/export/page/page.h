/* One HTML file that shows a map and plays a run. It asks for nothing over a network, and is never larger
 * than the settings allow: detail is left out until it fits, and the page says what. */
#ifndef KERB_EXPORT_PAGE_PAGE_H
#define KERB_EXPORT_PAGE_PAGE_H

#include "base/files/output.h"
#include "export/view/frames.h"

/* No frames yet, but room for what a page can hold. */
struct kerb_frames kerb_page_frames(const struct kerb_view_settings *settings);

/* It may thin the frames. Whatever is left out is also counted in `warnings`. */
bool kerb_page_write(const struct kerb_run_summary *summary, struct kerb_frames *frames,
                     struct kerb_output *output, struct kerb_warnings *warnings, struct kerb_error *error);

#endif
