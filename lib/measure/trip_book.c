#include "measure/trip_book.h"

#include <stdlib.h>

static const double SAME_PLACE = 100; /* m: a trip is first and last seen up to a frame from its ends */

static int compare_keys(const void *first, const void *second)
{
    const struct kerb_booked_trip *a = first;
    const struct kerb_booked_trip *b = second;
    return (a->key > b->key) - (a->key < b->key);
}

void kerb_trip_book_sort(struct kerb_trip_book *book)
{
    if (book->count > 0)
        qsort(book->items, book->count, sizeof *book->items, compare_keys);
}

const struct kerb_booked_trip *kerb_trip_book_find(const struct kerb_trip_book *book,
                                                   const struct kerb_booked_trip *trip, int *common_ends)
{
    const struct kerb_booked_trip *found =
        book->count ? bsearch(trip, book->items, book->count, sizeof *trip, compare_keys) : NULL;
    *common_ends = !found ? 0
                          : (kerb_distance(found->from, trip->from) < SAME_PLACE) +
                                (kerb_distance(found->to, trip->to) < SAME_PLACE);
    return found;
}
