/* The keys of a timing, as formats/plans.md specifies them. */
#include "base/limits.h"
#include "base/text/clock.h"
#include "base/text/decimal.h"
#include "base/text/text.h"
#include "geom/compass.h"
#include "layout/timing.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum key {
    MODE,
    CYCLE,
    SPLITS,
    SATURATION_FLOW,
    GREEN_START,
    GREEN_WAVE,
    WAVE_SPEED,
    KEY_COUNT
};

const char *kerb_timing_key(uint32_t number)
{
    static const char *const names[KEY_COUNT] = {"mode",        "cycle",      "splits",    "saturation_flow",
                                                 "green_start", "green_wave", "wave_speed"};
    return number < KEY_COUNT ? names[number] : NULL;
}

static bool read_number(const char *text, double least, double most, const char *unit, double *number,
                        struct kerb_error *error)
{
    return kerb_decimal_parse(text, '.', number, error) &&
           ((*number >= least && *number <= most) ||
            KERB_FAIL(error, "%s is out of range: give %g to %g %s", text, least, most, unit));
}

/* A time, perhaps after a group. */
static bool read_start(struct kerb_signal_timing *timing, const char *text, struct kerb_error *error)
{
    size_t length = strchr("+-.0123456789", *text) ? 0 : strcspn(text, " \t");
    (void)snprintf(timing->group, sizeof timing->group, "%.*s", (int)length, text);
    text += length + strspn(text + length, " \t");
    timing->has_start = true;
    if (!*text)
        return KERB_FAIL(error, "give a time, or a group and a time, such as N 12");
    return (kerb_clock_parse(text, &timing->start) && timing->start <= KERB_LATEST_END) ||
           read_number(text, -KERB_LATEST_END, KERB_LATEST_END, "s", &timing->start, error);
}

bool kerb_timing_set(struct kerb_signal_timing *timing, uint32_t key, const char *value,
                     struct kerb_error *error)
{
    const double kmh = 3.6;
    timing->given |= 1U << key;
    switch (key) {
    case MODE:
        timing->actuated = strcasecmp(value, "actuated") == 0;
        return timing->actuated || strcasecmp(value, "fixed") == 0 ||
               KERB_FAIL(error, "\"%s\" is neither actuated nor fixed", value);
    case CYCLE:
        return read_number(value, 10, 600, "s", &timing->cycle, error);
    case SPLITS:
        timing->from_demand = true;
        return strcasecmp(value, "webster") == 0 || strcasecmp(value, "demand") == 0 ||
               KERB_FAIL(error, "\"%.*s\" is no method: give webster, or the phases themselves",
                         KERB_QUOTED(value));
    case SATURATION_FLOW:
        return read_number(value, 500, 3000, "cars an hour in a lane", &timing->saturation_flow, error);
    case GREEN_START:
        return read_start(timing, value, error);
    case GREEN_WAVE:
        timing->has_wave = true;
        return kerb_compass_parse(value, &timing->direction) ||
               KERB_FAIL(error, "\"%.*s\" is no direction: give one such as eastbound", KERB_QUOTED(value));
    default:
        if (!read_number(value, 5, 150, "km/h", &timing->speed, error))
            return false;
        timing->speed /= kmh;
        return true;
    }
}

bool kerb_timing_check(const struct kerb_signal_timing *timing, struct kerb_error *error)
{
    if (timing->has_wave && !*timing->street)
        return KERB_FAIL(error, "a green wave runs along a street: put it under [street NAME]");
    if (timing->speed > 0 && !timing->has_wave)
        return KERB_FAIL(error, "wave_speed needs green_wave");
    if (timing->saturation_flow > 0 && !timing->from_demand)
        return KERB_FAIL(error, "saturation_flow needs splits = webster");
    if (timing->actuated && (timing->has_wave || timing->has_start))
        return KERB_FAIL(error, "actuated signals keep to no clock: leave out mode, or make it fixed");
    return !*timing->group || timing->controller != KERB_NONE ||
           KERB_FAIL(error, "green_start can name a group only at one junction");
}
