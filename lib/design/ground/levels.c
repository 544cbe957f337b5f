/* Mehrotra's predictor and corrector, on CXSparse's Cholesky factors. Each limit has a slack and a force,
 * both positive, whose product is driven to zero while high - low + slack - rise = force / stiffness. */
#include "design/ground/levels.h"

#include "geom/plane.h"

#include <stdlib.h>
#include <string.h>
#define NCOMPLEX
#include <suitesparse/cs.h>

enum {
    MOST_ROUNDS = 120
};

static const double boundary_share = 0.995; /* of the way to zero that a slack or force may go in a round */
static const double settled_product = 1e-6;
static const double settled_excess = 1e-7; /* m */
static const double ridge = 1e-14;         /* of the diagonal, against rounding */

struct brace {
    double slack, force;
    double slack_step, force_step;
    double excess; /* what is left of its equation, m */
    double aim;    /* for the product after this round */
};

struct solving {
    struct kerb_levels *levels;
    struct brace *braces;
    uint32_t brace_count; /* 0 until a limit is found to bind */
    double *step, *work;  /* by node */
    cs_di *entries;
    cs_dis *order;
    cs_din *factors;
};

static bool moves(const struct solving *self, uint32_t node)
{
    return node != KERB_NONE && !self->levels->held.items[node];
}

static bool add_entry(struct solving *self, uint32_t a, uint32_t b, double value)
{
    return !moves(self, a) || !moves(self, b) || a > b ||
           cs_di_entry(self->entries, (int)a, (int)b, a == b ? value * (1 + ridge) : value);
}

static double spring_of(const struct solving *self, uint32_t index)
{
    return 1 / (self->braces[index].slack / self->braces[index].force +
                1 / self->levels->limits.items[index].stiffness);
}

static bool factorise(struct solving *self)
{
    const struct kerb_levels *levels = self->levels;
    bool ok = true;
    self->entries->nz = 0;
    for (uint32_t i = 0; ok && i < levels->heights.count; i++)
        ok = moves(self, i) || cs_di_entry(self->entries, (int)i, (int)i, 1);
    for (uint32_t i = 0; ok && i < levels->wishes.count; i++) {
        const struct kerb_level_wish *wish = &levels->wishes.items[i];
        for (int j = 0; ok && j < 9; j++)
            ok = add_entry(self, wish->nodes[j / 3], wish->nodes[j % 3],
                           wish->weight * wish->factors[j / 3] * wish->factors[j % 3]);
    }
    for (uint32_t i = 0; ok && i < levels->limits.count; i++) {
        const uint32_t nodes[] = {levels->limits.items[i].high, levels->limits.items[i].low};
        double spring = i < self->brace_count ? spring_of(self, i) : 0;
        for (int j = 0; ok && j < 4; j++)
            ok = add_entry(self, nodes[j / 2], nodes[j % 2], j / 2 == j % 2 ? spring : -spring);
    }
    cs_di *matrix = ok ? cs_di_compress(self->entries) : NULL;
    ok = matrix && cs_di_dupl(matrix);
    if (ok && !self->order)
        self->order = cs_di_schol(1, matrix);
    (void)cs_di_nfree(self->factors);
    self->factors = ok && self->order ? cs_di_chol(matrix, self->order) : NULL;
    (void)cs_di_spfree(matrix);
    return self->factors != NULL;
}

static double pull_of(const struct solving *self, uint32_t index, double widening)
{
    const struct brace *brace = &self->braces[index];
    return spring_of(self, index) * (widening + brace->excess + brace->aim / brace->force - brace->slack);
}

static double error_of(const struct kerb_levels *levels, const struct kerb_level_wish *wish)
{
    double error = -wish->target;
    for (int j = 0; j < 3 && wish->nodes[j] != KERB_NONE; j++)
        error += wish->factors[j] * levels->heights.items[wish->nodes[j]];
    return error;
}

/* Finds the step, and returns the share of it that keeps slacks and forces from going below zero. */
static double find_step(struct solving *self)
{
    const struct kerb_levels *levels = self->levels;
    int count = (int)levels->heights.count;
    memset(self->step, 0, levels->heights.count * sizeof *self->step);
    for (uint32_t i = 0; i < levels->wishes.count; i++) {
        const struct kerb_level_wish *wish = &levels->wishes.items[i];
        double error = error_of(levels, wish);
        for (int j = 0; j < 3 && wish->nodes[j] != KERB_NONE; j++)
            self->step[wish->nodes[j]] -= wish->weight * wish->factors[j] * error;
    }
    for (uint32_t i = 0; i < self->brace_count; i++) {
        double force = self->braces[i].force + pull_of(self, i, 0);
        self->step[levels->limits.items[i].high] -= force;
        self->step[levels->limits.items[i].low] += force;
    }
    for (uint32_t i = 0; i < levels->heights.count; i++)
        self->step[i] *= moves(self, i);
    (void)cs_di_ipvec(self->order->pinv, self->step, self->work, count);
    (void)cs_di_lsolve(self->factors->L, self->work);
    (void)cs_di_ltsolve(self->factors->L, self->work);
    (void)cs_di_pvec(self->order->pinv, self->work, self->step, count);
    double share = 1 / boundary_share;
    for (uint32_t i = 0; i < self->brace_count; i++) {
        struct brace *brace = &self->braces[i];
        brace->force_step = pull_of(
            self, i, self->step[levels->limits.items[i].high] - self->step[levels->limits.items[i].low]);
        brace->slack_step = (brace->aim - brace->slack * (brace->force + brace->force_step)) / brace->force;
        if (brace->force + share * brace->force_step < 0)
            share = -brace->force / brace->force_step;
        if (brace->slack + share * brace->slack_step < 0)
            share = -brace->slack / brace->slack_step;
    }
    return share * boundary_share;
}

static void take_step(struct solving *self, double share)
{
    for (uint32_t i = 0; i < self->levels->heights.count; i++)
        self->levels->heights.items[i] += share * self->step[i];
    for (uint32_t i = 0; i < self->brace_count; i++) {
        self->braces[i].slack += share * self->braces[i].slack_step;
        self->braces[i].force += share * self->braces[i].force_step;
    }
}

static double room_in(const struct kerb_levels *levels, uint32_t index)
{
    const struct kerb_level_limit *limit = &levels->limits.items[index];
    return limit->rise - levels->heights.items[limit->high] + levels->heights.items[limit->low];
}

static double mean_product(const struct solving *self, double share)
{
    double sum = 0;
    for (const struct brace *brace = self->braces; brace < self->braces + self->brace_count; brace++)
        sum += (brace->slack + share * brace->slack_step) * (brace->force + share * brace->force_step);
    return sum / self->brace_count;
}

static void meet_limits(struct solving *self)
{
    const double first_slack = 1; /* m */
    const double first_force = 1e4;
    const struct kerb_levels *levels = self->levels;
    self->brace_count = levels->limits.count;
    for (uint32_t i = 0; i < self->brace_count; i++)
        self->braces[i] =
            (struct brace){.slack = kerb_max(room_in(levels, i), first_slack), .force = first_force};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        double worst = 0;
        for (uint32_t i = 0; i < self->brace_count; i++) {
            struct brace *brace = &self->braces[i];
            brace->excess =
                brace->slack - room_in(levels, i) - brace->force / levels->limits.items[i].stiffness;
            brace->aim = 0;
            worst = kerb_max(worst, fabs(brace->excess));
        }
        double product = mean_product(self, 0);
        /* Factors fail only when rounding swamps what is left to gain. */
        if ((worst < settled_excess && product < settled_product) || !factorise(self))
            return;
        double centring = pow(mean_product(self, find_step(self)) / product, 3);
        for (struct brace *brace = self->braces; brace < self->braces + self->brace_count; brace++)
            brace->aim = kerb_min(centring, 1) * product - brace->slack_step * brace->force_step;
        take_step(self, find_step(self));
    }
}

static bool any_limit_binds(const struct kerb_levels *levels)
{
    for (uint32_t i = 0; i < levels->limits.count; i++)
        if (room_in(levels, i) < 0)
            return true;
    return false;
}

/* As on level ground with no bridge. The factors of a large mesh of roads are dear, and are then not needed.
 */
static bool is_solved(const struct kerb_levels *levels)
{
    for (uint32_t i = 0; i < levels->wishes.count; i++)
        if (error_of(levels, &levels->wishes.items[i]) != 0)
            return false;
    return !any_limit_binds(levels);
}

bool kerb_levels_solve(struct kerb_levels *levels)
{
    if (is_solved(levels))
        return true;
    uint32_t count = levels->heights.count;
    struct solving self = {.levels = levels, .entries = cs_di_spalloc((int)count, (int)count, 1, 1, 1)};
    bool ok = self.entries && KERB_ALLOCATE(self.step, count) && KERB_ALLOCATE(self.work, count) &&
              KERB_ALLOCATE(self.braces, levels->limits.count) && factorise(&self);
    /* The second step takes out what the ridge left. */
    for (int round = 0; ok && round < 2; round++)
        take_step(&self, find_step(&self));
    if (ok && any_limit_binds(levels))
        meet_limits(&self);
    (void)cs_di_spfree(self.entries);
    (void)cs_di_sfree(self.order);
    (void)cs_di_nfree(self.factors);
    free(self.braces);
    free(self.step);
    free(self.work);
    return ok;
}

void kerb_levels_free(struct kerb_levels *levels)
{
    free(levels->heights.items);
    free(levels->held.items);
    free(levels->wishes.items);
    free(levels->limits.items);
    *levels = (struct kerb_levels){0};
}
