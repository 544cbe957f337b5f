/* Scales the prior as a whole, before any route is fitted by itself. What the counts say of the whole map so
 * reaches the streets that have none. */
#include "assign/counts/state.h"
#include "base/algorithms/linear.h"

enum {
    TERMS = KERB_END_TRAIT_COUNT + 1, /* the last is for the scale */
    STEPS = 5,
    FEWEST_GROWTH_SITES = 5
};

/* Standard deviations: of the logarithm of a count over what the map suggests, and of the exponent of each
 * trait. */
static const double site_doubt = 0.6;
static const double trait_doubts[KERB_END_TRAIT_COUNT] = {0.7, 0.3, 0.5};
static const double quiet_flow = 20.0 / 3600; /* vehicles a second, below which a site says less and less */

/* A site that counts all vehicles tells of cars. */
static bool tells_of(const struct kerb_count_fit *fit, const struct kerb_scaled_row *rows, uint32_t site,
                     enum kerb_kind kind)
{
    return rows[site].target > 0 && __builtin_ctz(fit->counts->sites.items[site].kinds) == (int)kind;
}

static bool is_of(const struct kerb_prior_route *route, enum kerb_route_source source, enum kerb_kind kind)
{
    return route->source == source && route->kind == kind;
}

static void weigh_routes(const struct kerb_count_fit *fit, enum kerb_kind kind, const double *exponents,
                         double *volumes)
{
    for (uint32_t i = 0; i < fit->routes.count; i++) {
        const struct kerb_prior_route *route = &fit->routes.items[i];
        if (!is_of(route, KERB_FROM_MAP, kind))
            continue;
        double exponent = exponents[KERB_END_TRAIT_COUNT];
        for (uint32_t k = 0; k < KERB_END_TRAIT_COUNT; k++)
            exponent += exponents[k] * route->traits[k];
        volumes[i] = route->weight * exp(exponent);
    }
}

/* The volume at a site. `slopes` get how its logarithm rises with each exponent. */
static double volume_at(const struct kerb_count_fit *fit, uint32_t site, enum kerb_kind kind,
                        const double *volumes, double slopes[TERMS])
{
    double volume = 0;
    for (uint32_t i = fit->passes.columns.first[site]; i < fit->passes.columns.first[site + 1]; i++) {
        uint32_t route = fit->passes.columns.members[i];
        if (!is_of(&fit->routes.items[route], KERB_FROM_MAP, kind))
            continue;
        volume += volumes[route];
        for (uint32_t k = 0; k < KERB_END_TRAIT_COUNT; k++)
            slopes[k] += volumes[route] * fit->routes.items[route].traits[k];
    }
    for (uint32_t k = 0; volume > 0 && k < KERB_END_TRAIT_COUNT; k++)
        slopes[k] /= volume;
    slopes[KERB_END_TRAIT_COUNT] = 1;
    return volume;
}

/* A step of Gauss and Newton, in a regression of the logarithms of the sites' volumes. The first sets only
 * the scale. A site that is far out counts for less, as the routes may not pass it at all. False if no site
 * tells of the kind. */
static bool improve_exponents(const struct kerb_count_fit *fit, const struct kerb_scaled_row *rows,
                              enum kerb_kind kind, bool is_first, const double *volumes,
                              double exponents[TERMS])
{
    double matrix[TERMS][TERMS] = {0};
    double pulls[TERMS] = {0};
    for (uint32_t k = 0; k < KERB_END_TRAIT_COUNT; k++) {
        matrix[k][k] = pow(site_doubt / trait_doubts[k], 2);
        pulls[k] = -matrix[k][k] * exponents[k];
    }
    for (uint32_t site = 0; site < fit->counts->sites.count; site++) {
        double slopes[TERMS] = {0};
        double volume = tells_of(fit, rows, site, kind) ? volume_at(fit, site, kind, volumes, slopes) : 0;
        if (!(volume > 0))
            continue;
        double miss = log(rows[site].target / volume);
        double flow = rows[site].target * fit->profile.peak;
        double weight = flow / (flow + quiet_flow) * (is_first ? 1 : 1 / kerb_max(fabs(miss), 1));
        for (uint32_t k = is_first ? KERB_END_TRAIT_COUNT : 0; k < TERMS; k++) {
            pulls[k] += weight * miss * slopes[k];
            for (uint32_t i = is_first ? KERB_END_TRAIT_COUNT : 0; i < TERMS; i++)
                matrix[k][i] += weight * slopes[k] * slopes[i];
        }
    }
    if (!kerb_invert(&matrix[0][0], TERMS, 0))
        return false;
    for (uint32_t k = 0; k < TERMS; k++)
        for (uint32_t i = 0; i < TERMS; i++)
            exponents[k] += matrix[k][i] * pulls[i];
    return true;
}

static void level_map(const struct kerb_count_fit *fit, const struct kerb_scaled_row *rows,
                      enum kerb_kind kind, double *volumes)
{
    double exponents[TERMS] = {0};
    weigh_routes(fit, kind, exponents, volumes);
    for (int step = 0; step < STEPS && isfinite(exponents[KERB_END_TRAIT_COUNT]); step++) {
        if (!improve_exponents(fit, rows, kind, step == 0, volumes, exponents))
            exponents[KERB_END_TRAIT_COUNT] = -INFINITY;
        weigh_routes(fit, kind, exponents, volumes);
    }
}

/* The geometric mean of the sites' ratios to the run of the stored demand, drawn towards 1 in so far as they
 * disagree. */
static double growth_of(const struct kerb_count_fit *fit, const struct kerb_scaled_row *rows,
                        enum kerb_kind kind)
{
    double weights = 0;
    double sum = 0;
    double squares = 0;
    uint32_t count = 0;
    for (uint32_t site = 0; site < fit->counts->sites.count; site++) {
        const struct kerb_count_site *own = &fit->counts->sites.items[site];
        double counted = 0;
        double modelled = 0;
        for (uint32_t i = own->first_count;
             tells_of(fit, rows, site, kind) && i < own->first_count + own->count_count; i++) {
            counted += fit->counts->counts.items[i].vehicles;
            modelled += fit->given_modelled[i];
        }
        double weight = sqrt(counted * modelled);
        double ratio = weight > 0 ? log(counted / modelled) : 0;
        weights += weight;
        sum += weight * ratio;
        squares += weight * ratio * ratio;
        count += weight > 0;
    }
    if (count < FEWEST_GROWTH_SITES || sum == 0)
        return 1;
    double mean = sum / weights;
    double doubt = (squares / weights - mean * mean) / (count - 1);
    return exp(mean * kerb_clamp(1 - doubt / (mean * mean), 0, 1));
}

void kerb_prior_level(const struct kerb_count_fit *fit, const struct kerb_scaled_row *rows, double *growths,
                      double *volumes)
{
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++) {
        unsigned bit = KERB_KIND_BIT(kind);
        /* Trucks and buses that no site counts by themselves grow with the cars. */
        growths[kind] =
            fit->given_kinds & bit ? growth_of(fit, rows, fit->named_kinds & bit ? kind : KERB_CAR) : 1;
    }
    for (uint32_t i = 0; i < fit->routes.count; i++) {
        const struct kerb_prior_route *route = &fit->routes.items[i];
        volumes[i] = route->source == KERB_FROM_DEMAND ? route->weight * growths[route->kind] : 0;
    }
    for (enum kerb_kind kind = KERB_CAR; kind < KERB_VEHICLE_KIND_COUNT; kind++)
        if (fit->named_kinds & ~fit->given_kinds & KERB_KIND_BIT(kind))
            level_map(fit, rows, kind, volumes);
}
