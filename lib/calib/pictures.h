/* The pictures of a calibration. */
#ifndef KERB_CALIB_PICTURES_H
#define KERB_CALIB_PICTURES_H

#include "base/files/output.h"
#include "calib/members.h"

/* Each draws a part of a report. `format` is an enum kerb_view_format other than HTML. */
bool kerb_draw_validation(const json_t *report, int format, struct kerb_output *output,
                          struct kerb_error *error);
bool kerb_draw_grid(const json_t *report, int format, struct kerb_output *output, struct kerb_error *error);

/* Only for the end of a program that has drawn. */
void kerb_pictures_finish(void);

#endif
