/* The trips of a base run, so that another run's can be told to be the same ones, and their delay be measured
 * against the same free-flow time. Otherwise a trip that is sent the long way round would show no delay. */
#ifndef KERB_MEASURE_TRIP_BOOK_H
#define KERB_MEASURE_TRIP_BOOK_H

#include "base/array.h"
#include "geom/plane.h"

struct kerb_booked_trip {
    uint64_t key;             /* of its id and kind */
    struct kerb_vec from, to; /* in the base's metres */
    double free_time;         /* s that its way takes at the speed limits */
};

struct kerb_trip_book KERB_ARRAY(struct kerb_booked_trip);

/* Once it is whole, and before anything is sought in it. */
void kerb_trip_book_sort(struct kerb_trip_book *book);

/* The trip with the same key, or NULL; and how many of its two ends are where those of `trip` are. */
const struct kerb_booked_trip *kerb_trip_book_find(const struct kerb_trip_book *book,
                                                   const struct kerb_booked_trip *trip, int *common_ends);

#endif
