/* Named types of vehicle. In a name, letter case does not count, and a blank, `-` and `_` are the same. */
#ifndef KERB_MODELS_PARAMETERS_TYPES_H
#define KERB_MODELS_PARAMETERS_TYPES_H

#include "models/parameters/parameters.h"

/* The type's number, or KERB_NONE. */
uint32_t kerb_type_named(const struct kerb_parameters *parameters, const char *name);

/* The same, but the error suggests the nearest name. */
bool kerb_type_find(const struct kerb_parameters *parameters, const char *name, uint32_t *type,
                    struct kerb_error *error);

/* Adds a type with the class and the values that `model` has now, but with no share. */
bool kerb_type_add(struct kerb_parameters *parameters, const char *name, uint32_t model,
                   struct kerb_error *error);

/* One of a type's parameters, which are numbered from 0. False beyond the last. */
bool kerb_type_describe(const struct kerb_parameters *parameters, uint32_t type, uint32_t number,
                        struct kerb_parameter *parameter);

/* Sets a parameter of any type in another that is not among the parameters. The value is not checked. */
void kerb_type_set(struct kerb_vehicle_parameters *type, const struct kerb_parameter *parameter,
                   double value);

/* Each refuses any type whose measures, each within its range, do not make one vehicle. */
bool kerb_type_check(const struct kerb_vehicle_parameters *type, struct kerb_error *error);
bool kerb_types_check(const struct kerb_parameters *parameters, struct kerb_error *error);

#endif
