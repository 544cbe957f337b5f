#include "net/scheme.h"

#include "base/kind.h"
#include "base/limits.h"

#include <stdlib.h>

static const struct kerb_schema_column CLOSURES[] = {
    {"arc", KERB_MEMBER(kerb_timed_closure, arc)},
    {"begin", KERB_MEMBER(kerb_timed_closure, begin), .high = KERB_LATEST_END},
    {"end", KERB_MEMBER(kerb_timed_closure, end), .high = KERB_LATEST_END},
    {"lanes", KERB_MEMBER(kerb_timed_closure, lanes), .low = 1, .high = KERB_WHOLE_ROAD},
    {"kinds", KERB_MEMBER(kerb_timed_closure, kinds), .low = 1, .high = KERB_VEHICLE_KINDS},
};

static const struct kerb_schema_column SETTINGS[] = {
    {"use", KERB_MEMBER(kerb_junction_setting, use), .high = KERB_FOR_GAPS},
    {"heading", KERB_MEMBER(kerb_junction_setting, heading)},
    {"key", KERB_MEMBER(kerb_junction_setting, key)},
    {"value", KERB_MEMBER(kerb_junction_setting, value)},
    {"origin", KERB_MEMBER(kerb_junction_setting, origin)},
};

static const struct kerb_schema_table TABLES[] = {
    {"closures", KERB_COLUMNS(CLOSURES), KERB_ROWS(kerb_scheme, closures), .rare = true},
    {"scheme_settings", KERB_COLUMNS(SETTINGS), KERB_ROWS(kerb_scheme, settings), .rare = true},
};

const struct kerb_schema kerb_scheme_schema = {TABLES, KERB_COUNT_OF(TABLES), KERB_CHUNK_FROM_GRAPH};

bool kerb_scheme_has_settings(const struct kerb_scheme *scheme, enum kerb_setting_use use)
{
    for (uint32_t i = 0; i < scheme->settings.count; i++)
        if (scheme->settings.items[i].use == use)
            return true;
    return false;
}

bool kerb_scheme_check(const struct kerb_scheme *scheme, uint32_t edge_count, struct kerb_error *error)
{
    for (uint32_t i = 0; i < scheme->closures.count; i++) {
        const struct kerb_timed_closure *closure = &scheme->closures.items[i];
        if (closure->arc / 2 >= edge_count || closure->begin >= closure->end)
            return KERB_FAIL(error, "closure %u is on an arc that does not exist, or ends before it begins",
                             i);
    }
    for (uint32_t i = 0; i < scheme->settings.count; i++) {
        const struct kerb_junction_setting *setting = &scheme->settings.items[i];
        if (!setting->heading || !setting->key || !setting->value)
            return KERB_FAIL(error, "scheme setting %u lacks a heading, a key or a value", i);
    }
    return true;
}

void kerb_scheme_free(struct kerb_scheme *scheme)
{
    kerb_schema_clear(&kerb_scheme_schema, scheme);
    free(scheme->closures.items);
    free(scheme->settings.items);
    *scheme = (struct kerb_scheme){0};
}
