#include "measure/fuel.h"

#include "base/text/decimal.h"
#include "base/text/text.h"

#include <string.h>
#include <strings.h>

static const double GRAVITY = 9.81; /* m/s2 */
static const double STEEPEST =
    0.3; /* a greater rise in a stride is a step between two heights, not a grade */
static const double ARTICULATED_MASS = 2;             /* times that of the rigid vehicle */
static const double LEAST_MASS = 50, MOST_MASS = 1e5; /* kg */

/* g of CO2 a mL, from the EPA's 8,887 and 10,180 g a US gallon. */
#define PETROL 2.348
#define DIESEL 2.689

static const struct kerb_fuel_model MODELS[KERB_KIND_COUNT] = {
    [KERB_CAR] = {1.3, 0.19, 0.0006, 0.666, 0.072, 0.034, PETROL},
    [KERB_TRUCK] = {12, 0.1, 0.0035, 1, 0.08, 0, DIESEL},
    [KERB_BUS] = {14, 0.1, 0.0035, 1, 0.08, 0, DIESEL}};

bool kerb_vehicle_masses_add(struct kerb_vehicle_masses *masses, const char *text, struct kerb_error *error)
{
    const char *sign = strrchr(text, '=');
    double kilograms;
    if (!sign || sign == text)
        return KERB_FAIL(error, "'%.*s' is not NAME=KG, as in truck=18000", KERB_QUOTED(text));
    if (!kerb_decimal_parse(sign + 1, '.', &kilograms, error))
        return false;
    if (kilograms < LEAST_MASS || kilograms > MOST_MASS)
        return KERB_FAIL(error, "%g is not from %g to %g kg", kilograms, LEAST_MASS, MOST_MASS);
    return KERB_PUSH(*masses, (struct kerb_vehicle_mass){text, (size_t)(sign - text), kilograms / 1000}) ||
           KERB_NO_MEMORY(error);
}

static double given_mass(const struct kerb_vehicle_masses *masses, const char *name, double otherwise)
{
    for (uint32_t i = masses->count; name && i-- > 0;)
        if (strlen(name) == masses->items[i].length &&
            strncasecmp(name, masses->items[i].name, strlen(name)) == 0)
            return masses->items[i].tonnes;
    return otherwise;
}

struct kerb_fuel_model kerb_fuel_model_of(const struct kerb_agent *agent,
                                          const struct kerb_vehicle_masses *masses)
{
    struct kerb_fuel_model model = MODELS[agent->kind];
    double usual = model.mass * (agent->hitch > 0 ? ARTICULATED_MASS : 1);
    if (model.mass > 0)
        model.mass = given_mass(masses, agent->type, given_mass(masses, kerb_kind_name(agent->kind), usual));
    return model;
}

double kerb_fuel_used(const struct kerb_fuel_model *model, const struct kerb_stride *stride)
{
    double seconds = stride->end - stride->start;
    if (!(seconds > 0))
        return 0;
    double speed = (fabsf(stride->from.speed) + fabsf(stride->to.speed)) / 2;
    double accel = (fabsf(stride->to.speed) - fabsf(stride->from.speed)) / seconds;
    double rise = stride->to.z - stride->from.z;
    double grade = fabs(rise) < STEEPEST * speed * seconds ? rise / (speed * seconds) : 0;
    double force = model->mass * (model->rolling + accel + GRAVITY * grade) + model->drag * speed * speed;
    double surge = accel > 0 ? model->surge * model->mass * accel * accel : 0;
    return seconds * (model->idle + (force > 0 ? (model->efficiency * force + surge) * speed : 0));
}
