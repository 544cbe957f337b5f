#include "assign/gtfs/calendar.h"

#include "base/array.h"
#include "base/text/clock.h"
#include "base/text/decimal.h"
#include "base/text/text.h"

#include <string.h>

enum {
    WEEK = 7,
    FIRST_WEEKDAY = 3 /* 1 January 1970 was a Thursday */
};

enum {
    SERVICE,
    START,
    END,
    MONDAY,
    /* of an exception */
    DATE = START,
    EXCEPTION
};

static const char *const weekly_columns[] = {"service_id", "start_date", "end_date", "monday",   "tuesday",
                                             "wednesday",  "thursday",   "friday",   "saturday", "sunday"};
static const char *const exception_columns[] = {"service_id", "date", "exception_type"};

static bool read_date(const struct kerb_table *table, uint32_t column, int32_t *day, struct kerb_error *error)
{
    const char *text = kerb_table_text(table, column);
    /* Spreadsheets take it for a number, and may add decimals or an exponent. */
    double number = 0;
    struct kerb_error unused;
    bool is_number = kerb_decimal_parse(text, strchr(text, ',') ? ',' : '.', &number, &unused);
    return kerb_date_parse(is_number ? kerb_decimal_of(number).text : text, day) ||
           KERB_TABLE_FAIL(table, column, error, "\"%.*s\" is not a date: write YYYYMMDD", KERB_QUOTED(text));
}

/* A cell that must hold one of two numbers. */
static bool read_choice(struct kerb_table *table, uint32_t column, int no, int yes, bool *chosen,
                        struct kerb_error *error)
{
    double number = 0;
    if (!kerb_table_number(table, column, &number, error))
        return false;
    *chosen = number == yes;
    return *chosen || number == no || KERB_TABLE_FAIL(table, column, error, "write %d or %d", yes, no);
}

/* Adds days to the row's service, and takes others away. */
static bool change_service(struct kerb_calendar *calendar, const struct kerb_table *table, unsigned added,
                           unsigned removed, struct kerb_error *error)
{
    const char *id = kerb_table_text(table, SERVICE);
    unsigned days = (unsigned)json_integer_value(json_object_get(calendar->services, id));
    return json_object_set_new_nocheck(calendar->services, id, json_integer((days | added) & ~removed)) ==
               0 ||
           KERB_NO_MEMORY(error);
}

static void cover(struct kerb_calendar *calendar, int32_t first, int32_t last)
{
    calendar->first = first < calendar->first ? first : calendar->first;
    calendar->last = last > calendar->last ? last : calendar->last;
}

static bool take_week(void *context, struct kerb_table *table, struct kerb_error *error)
{
    struct kerb_calendar *calendar = context;
    int32_t first = 0;
    int32_t last = 0;
    bool runs[WEEK];
    if (!read_date(table, START, &first, error) || !read_date(table, END, &last, error))
        return false;
    for (uint32_t i = 0; i < WEEK; i++)
        if (!read_choice(table, MONDAY + i, 0, 1, &runs[i], error))
            return false;
    unsigned days = 0;
    for (int32_t i = 0, day = calendar->date - KERB_DAYS_BEFORE; i < KERB_CALENDAR_DAYS; i++, day++)
        days |= (unsigned)(day >= first && day <= last && runs[(day % WEEK + WEEK + FIRST_WEEKDAY) % WEEK])
                << i;
    cover(calendar, first, last);
    return change_service(calendar, table, days, 0, error);
}

static bool take_exception(void *context, struct kerb_table *table, struct kerb_error *error)
{
    struct kerb_calendar *calendar = context;
    int32_t day = 0;
    bool added = false;
    if (!read_date(table, DATE, &day, error) || !read_choice(table, EXCEPTION, 2, 1, &added, error))
        return false;
    int32_t bit = day - calendar->date + KERB_DAYS_BEFORE;
    unsigned days = bit >= 0 && bit < KERB_CALENDAR_DAYS ? 1U << bit : 0;
    if (added)
        cover(calendar, day, day);
    else if (days && !json_object_get(calendar->services, kerb_table_text(table, SERVICE)))
        kerb_warn(calendar->warnings, "a date is taken from a service that the calendar lacks",
                  "%s: line %lu", kerb_table_name(table), kerb_table_line(table));
    return change_service(calendar, table, added ? days : 0, added ? 0 : days, error);
}

bool kerb_calendar_read(struct kerb_calendar *calendar, struct kerb_archive *archive, int32_t date,
                        struct kerb_warnings *warnings, struct kerb_error *error)
{
    static const struct kerb_feed_table weeks = {
        "calendar.txt", true, weekly_columns, KERB_COUNT_OF(weekly_columns), KERB_COUNT_OF(weekly_columns),
        take_week};
    static const struct kerb_feed_table exceptions = {"calendar_dates.txt",
                                                      true,
                                                      exception_columns,
                                                      KERB_COUNT_OF(exception_columns),
                                                      KERB_COUNT_OF(exception_columns),
                                                      take_exception};
    *calendar = (struct kerb_calendar){date, INT32_MAX, INT32_MIN, json_object(), warnings};
    return (calendar->services || KERB_NO_MEMORY(error)) &&
           kerb_archive_read(archive, &weeks, calendar, error) &&
           kerb_archive_read(archive, &exceptions, calendar, error);
}
