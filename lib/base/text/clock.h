/* Times of day, as people type them. */
#ifndef KERB_BASE_TEXT_CLOCK_H
#define KERB_BASE_TEXT_CLOCK_H

#include <stdbool.h>

/* Reads H:MM or H:MM:SS as seconds from midnight. The seconds may have decimals after a point or a comma. The
 * hours may pass 24, unless "am" or "pm" follows. */
bool kerb_clock_parse(const char *text, double *seconds);

#endif
