/* Times of day and dates, as people type them. */
#ifndef KERB_BASE_TEXT_CLOCK_H
#define KERB_BASE_TEXT_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

#define KERB_DAY 86400 /* s */

/* Reads H:MM or H:MM:SS as seconds from midnight. The seconds may have decimals after a point or a comma. The
 * hours may pass 24, unless "am" or "pm" follows. */
bool kerb_clock_parse(const char *text, double *seconds);

/* Reads YYYY-MM-DD, YYYY/MM/DD or YYYYMMDD as days from 1 January 1970. */
bool kerb_date_parse(const char *text, int32_t *day);

struct kerb_date_text {
    char text[32]; /* YYYY-MM-DD */
};

struct kerb_date_text kerb_date_text(int32_t day);

/* Reads such a date, a T or a blank, a time of day, and perhaps Z or an offset such as +02:00, as ISO 8601
 * has them. It gives the seconds from the start of 1970, in UTC if there is an offset. */
bool kerb_instant_parse(const char *text, double *seconds);

#endif
