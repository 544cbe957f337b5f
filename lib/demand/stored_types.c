/* The stream's types of vehicle, as a run has them. Each starts from one of the run's own types, and keeps
 * whatever the user has changed in that: so --set and --params win over the stream. */
#include "base/text/text.h"
#include "demand/draft.h"
#include "models/parameters/types.h"

#include <stdlib.h>
#include <string.h>

/* The lengths, m, from which a motor vehicle is driven as its class and not as a car, and from which a truck
 * and a bus bend. */
static const double heavy_length = 7;
static const double articulated_truck_length = 12.2;
static const double articulated_bus_length = 15;

double kerb_stored_value(const struct kerb_stored_demand *stored, uint32_t type, const char *parameter)
{
    const struct kerb_stored_type *own = &stored->types.items[type];
    for (uint32_t i = own->first_value; i < own->first_value + own->value_count; i++)
        if (strcmp(stored->type_values.items[i].parameter, parameter) == 0)
            return stored->type_values.items[i].value;
    return NAN;
}

uint32_t kerb_stored_model(const struct kerb_stored_demand *stored, const struct kerb_parameters *parameters,
                           uint32_t type)
{
    const struct kerb_stored_type *own = &stored->types.items[type];
    double length = kerb_stored_value(stored, type, "length");
    uint32_t named = kerb_type_named(parameters, own->name);
    if (named != KERB_NONE && kerb_type_at(parameters, named)->kind == own->kind &&
        (named >= KERB_BUILT_IN_TYPE_COUNT || isnan(length)))
        return named;
    if (own->kind == KERB_BICYCLE || isnan(length))
        return own->kind;
    if (length < heavy_length)
        return KERB_CAR;
    if (own->kind == KERB_BUS)
        return length >= articulated_bus_length ? KERB_ARTICULATED_BUS : KERB_BUS;
    return length >= articulated_truck_length ? KERB_ARTICULATED_TRUCK : KERB_TRUCK;
}

/* The parameters of one of the run's types. */
struct model {
    uint32_t type, count;
    struct kerb_parameter parameters[KERB_MOST_TYPE_VALUES];
};

static void describe_model(const struct kerb_parameters *parameters, uint32_t type, struct model *model)
{
    if (model->count > 0 && model->type == type)
        return;
    model->type = type;
    model->count = 0;
    while (model->count < KERB_MOST_TYPE_VALUES &&
           kerb_type_describe(parameters, type, model->count, &model->parameters[model->count]))
        model->count++;
}

static bool set_value(const struct kerb_draft *draft, const struct model *model,
                      const struct kerb_type_value *value, struct kerb_vehicle_parameters *vehicle,
                      struct kerb_error *error)
{
    for (const struct kerb_parameter *own = model->parameters; own < model->parameters + model->count;
         own++) {
        if (strcmp(strchr(own->name, '.') + 1, value->parameter) != 0)
            continue;
        if (!kerb_parameter_allows(own, value->value, error))
            return false;
        if (kerb_parameter_get(draft->parameters, own) == own->initial)
            kerb_type_set(vehicle, own, value->value);
        return true;
    }
    kerb_warn(draft->warnings, "a type in the stream has a parameter that this release lacks", "%s.%.*s",
              vehicle->name, KERB_QUOTED(value->parameter));
    return true;
}

static bool add_type(struct kerb_draft *draft, uint32_t type, struct model *model, struct kerb_error *error)
{
    const struct kerb_stored_demand *stored = &draft->graph->demand;
    const struct kerb_stored_type *own = &stored->types.items[type];
    describe_model(draft->parameters, kerb_stored_model(stored, draft->parameters, type), model);
    struct kerb_vehicle_parameters vehicle = *kerb_type_at(draft->parameters, model->type);
    memset(vehicle.name, 0, sizeof vehicle.name);
    memcpy(vehicle.name, own->name, strlen(own->name));
    vehicle.kind = own->kind;
    for (uint32_t i = own->first_value; i < own->first_value + own->value_count; i++)
        if (!set_value(draft, model, &stored->type_values.items[i], &vehicle, error))
            return false;
    vehicle.share = 0;
    return kerb_type_check(&vehicle, error) &&
           (KERB_PUSH(draft->demand->types, vehicle) || KERB_NO_MEMORY(error));
}

/* Each length of a vehicle that bends has sweeps of its own, which take time to find. */
static void limit_rigs(struct kerb_draft *draft, uint32_t first)
{
    enum {
        FEW = 4
    };
    const double step = 0.5; /* m */
    struct kerb_vehicle_parameters *types = draft->demand->types.items;
    double lengths[FEW + 1];
    uint32_t count = 0;
    for (uint32_t type = first; type < draft->demand->types.count && count <= FEW; type++) {
        uint32_t known = 0;
        while (known < count && lengths[known] != types[type].length)
            known++;
        if (types[type].hitch > 0 && known == count)
            lengths[count++] = types[type].length;
    }
    for (uint32_t type = first; count > FEW && type < draft->demand->types.count; type++) {
        double rounded = kerb_min(ceil(types[type].length / step) * step, KERB_LONG_LENGTH);
        if (!(types[type].hitch > 0) || rounded == types[type].length)
            continue;
        types[type].length = rounded;
        kerb_warn(draft->warnings,
                  "articulated types have so many lengths that each is rounded up to half a metre", "%s",
                  types[type].name);
    }
}

bool kerb_draft_take_stored_types(struct kerb_draft *draft, struct kerb_error *error)
{
    const struct kerb_stored_demand *stored = &draft->graph->demand;
    struct model model = {0};
    if (!KERB_ALLOCATE(draft->stored_types, stored->types.count))
        return KERB_NO_MEMORY(error);
    for (uint32_t type = 0; type < stored->types.count; type++) {
        bool on_foot = stored->types.items[type].kind == KERB_PEDESTRIAN;
        draft->stored_types[type] = on_foot ? KERB_NONE : draft->demand->types.count;
        if (!on_foot && !add_type(draft, type, &model, error))
            return KERB_FAIL_WITHIN(error, "the stream's type \"%s\"", stored->types.items[type].name);
    }
    limit_rigs(draft, kerb_type_count(draft->parameters));
    return true;
}
