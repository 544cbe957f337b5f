/* What roadview makes of a study: a map of a change, the turns at a junction, or a report that has both. */
#ifndef KERB_EXPORT_REPORT_REPORT_H
#define KERB_EXPORT_REPORT_REPORT_H

#include "export/view/settings.h"
#include "measure/study/comparison.h"

struct kerb_report_order {
    const struct kerb_view_settings *view; /* a format of HTML asks for the report */
    double warm_up;                        /* s */
    struct kerb_words routes;              /* streets, or points: in degrees, unless the base has no CRS */
    struct kerb_words junctions;           /* as the map calls them */
};

/* Measures a study that has been opened, and writes what the order asks for. */
bool kerb_study_show(struct kerb_study *study, const struct kerb_report_order *order,
                     struct kerb_output *output, struct kerb_warnings *warnings, struct kerb_error *error);

#endif
