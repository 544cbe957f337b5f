#include "design/read/svg_path.h"

#include "base/c_locale.h"
#include "base/limits.h"
#include "base/text/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\r\n,"

static const double curve_spacing = 1.5; /* m */
static const double least_steps = 4;
static const double most_steps = 4096;

void kerb_affine_nest(struct kerb_affine *map, struct kerb_affine inner)
{
    struct kerb_affine linear = {map->across, map->down, {0, 0}};
    *map = (struct kerb_affine){kerb_affine_apply(&linear, inner.across),
                                kerb_affine_apply(&linear, inner.down), kerb_affine_apply(map, inner.origin)};
}

bool kerb_svg_number(const char **text, double *value)
{
    const char *start = *text + strspn(*text, BLANKS);
    const char *digits = start + (*start == '-' || *start == '+');
    char *end;
    if (!isdigit((unsigned char)digits[*digits == '.']) || (digits[0] == '0' && tolower(digits[1]) == 'x'))
        return false;
    *value = kerb_strtod(start, &end);
    *text = end;
    return isfinite(*value);
}

static bool is_named(const char *name, size_t length, const char *word)
{
    return length == strlen(word) && strncasecmp(name, word, length) == 0;
}

/* CSS gives the numbers of a transform units. This is the pixels or degrees in one that `text` begins with,
 * which it passes; or else 1. */
static double take_unit(const char **text)
{
    static const struct {
        const char *name;
        double size;
    } units[] = {{"px", 1},  {"mm", 96 / 25.4}, {"cm", 96 / 2.54},      {"in", 96},   {"pt", 96.0 / 72},
                 {"deg", 1}, {"grad", 0.9},     {"rad", 180 / KERB_PI}, {"turn", 360}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(units); i++) {
        if (strncasecmp(*text, units[i].name, strlen(units[i].name)) == 0) {
            *text += strlen(units[i].name);
            return units[i].size;
        }
    }
    return 1;
}

static bool make_transform(const char *name, size_t length, const double *values, int count,
                           struct kerb_affine *map)
{
#define IS(word) is_named(name, length, word)
    *map = (struct kerb_affine){{1, 0}, {0, 1}, {0, 0}};
    if (IS("matrix") && count == 6) {
        *map = (struct kerb_affine){{values[0], values[1]}, {values[2], values[3]}, {values[4], values[5]}};
    } else if (IS("translate") && count <= 2) {
        map->origin = (struct kerb_vec){values[0], values[1]};
    } else if ((IS("translateX") || IS("translateY")) && count == 1) {
        *(IS("translateX") ? &map->origin.x : &map->origin.y) = values[0];
    } else if ((IS("scaleX") || IS("scaleY")) && count == 1) {
        *(IS("scaleX") ? &map->across.x : &map->down.y) = values[0];
    } else if (IS("scale") && count <= 2) {
        map->across.x = values[0];
        map->down.y = values[count > 1];
    } else if (IS("rotate") && (count == 1 || count == 3)) {
        map->across = kerb_facing(KERB_DEGREES(values[0]));
        map->down = kerb_left_of(map->across);
        struct kerb_vec centre = {values[1], values[2]};
        map->origin = kerb_minus(centre, kerb_affine_apply(map, centre));
    } else if (IS("skewX") && count == 1) {
        map->down.x = tan(KERB_DEGREES(values[0]));
    } else if (IS("skewY") && count == 1) {
        map->across.y = tan(KERB_DEGREES(values[0]));
    } else {
        return false;
    }
#undef IS
    return count > 0;
}

bool kerb_svg_transform(const char *text, struct kerb_affine *map)
{
    for (text += strspn(text, BLANKS); *text && strcasecmp(text, "none") != 0; text += strspn(text, BLANKS)) {
        const char *name = text;
        size_t length = strcspn(text, BLANKS "(");
        text += length + strspn(text + length, BLANKS);
        if (*text++ != '(')
            return false;
        double values[6] = {0};
        int count = 0;
        while (count < 6 && kerb_svg_number(&text, &values[count]))
            values[count++] *= take_unit(&text);
        text += strspn(text, BLANKS);
        struct kerb_affine inner;
        if (*text++ != ')' || !make_transform(name, length, values, count, &inner))
            return false;
        kerb_affine_nest(map, inner);
    }
    return true;
}

/* In the path's own coordinates. */
struct pen {
    const struct kerb_affine *map;
    struct kerb_svg_outline *outline;
    struct kerb_vec at, start;
    struct kerb_vec handle; /* the last control point */
    char last;              /* the command before, in upper case */
    bool down;              /* the subpath has points */
};

static bool line_to(struct pen *pen, struct kerb_vec point)
{
    struct kerb_polyline *points = &pen->outline->points;
    bool ok = points->count < KERB_MOST_SVG_POINTS &&
              (pen->down || KERB_PUSH(*points, kerb_affine_apply(pen->map, pen->at))) &&
              KERB_PUSH(*points, kerb_affine_apply(pen->map, point));
    pen->down = true;
    pen->at = point;
    return ok;
}

static bool lift(struct pen *pen, bool closing)
{
    bool ok = !pen->down || ((!closing || line_to(pen, pen->start)) &&
                             KERB_PUSH(pen->outline->ends, pen->outline->points.count));
    pen->outline->closed &= closing || !pen->down;
    pen->down = false;
    return ok;
}

static int steps_for(const struct pen *pen, double length)
{
    double scale = kerb_max(kerb_norm(pen->map->across), kerb_norm(pen->map->down));
    return (int)kerb_min(kerb_max(ceil(length * scale / curve_spacing), least_steps), most_steps);
}

static bool cubic_to(struct pen *pen, struct kerb_vec first, struct kerb_vec second, struct kerb_vec end)
{
    struct kerb_vec start = pen->at;
    int steps = steps_for(pen, kerb_distance(start, first) + kerb_distance(first, second) +
                                   kerb_distance(second, end));
    for (int i = 1; i < steps; i++) {
        double t = (double)i / steps;
        struct kerb_vec middle = kerb_between(first, second, t);
        if (!line_to(pen, kerb_between(kerb_between(kerb_between(start, first, t), middle, t),
                                       kerb_between(middle, kerb_between(second, end, t), t), t)))
            return false;
    }
    pen->handle = second;
    return line_to(pen, end);
}

static bool quadratic_to(struct pen *pen, struct kerb_vec control, struct kerb_vec end)
{
    bool ok =
        cubic_to(pen, kerb_between(pen->at, control, 2.0 / 3), kerb_between(end, control, 2.0 / 3), end);
    pen->handle = control;
    return ok;
}

/* `values` are the radii, the tilt and the two flags. It works where the ellipse is a unit circle. */
static bool arc_to(struct pen *pen, const double *values, struct kerb_vec end)
{
    struct kerb_vec radii = {fabs(values[0]), fabs(values[1])};
    struct kerb_vec axis = kerb_facing(KERB_DEGREES(values[2]));
    struct kerb_vec chord = kerb_minus(end, pen->at);
    if (radii.x == 0 || radii.y == 0 || kerb_norm(chord) == 0)
        return line_to(pen, end);
    struct kerb_vec half = {kerb_dot(axis, chord) / radii.x / 2, kerb_cross(axis, chord) / radii.y / 2};
    double growth = kerb_max(kerb_norm(half), 1);
    radii = (struct kerb_vec){radii.x * growth, radii.y * growth};
    double small = 2 * asin(kerb_min(kerb_norm(half), 1));
    double sweep = (values[3] != 0 ? 2 * KERB_PI - small : small) * (values[4] != 0 ? 1 : -1);
    double first = kerb_heading(half) - sweep / 2 - copysign(KERB_PI / 2, sweep);
    struct kerb_vec start = pen->at;
    int steps = steps_for(pen, fabs(sweep) * kerb_max(radii.x, radii.y));
    for (int i = 1; i < steps; i++) {
        struct kerb_vec moved = kerb_minus(kerb_facing(first + sweep * i / steps), kerb_facing(first));
        if (!line_to(pen, kerb_along(kerb_along(start, axis, moved.x * radii.x), kerb_left_of(axis),
                                     moved.y * radii.y)))
            return false;
    }
    return line_to(pen, end);
}

/* `command` is in upper case, and `base` is what its coordinates are counted from. */
static bool draw(struct pen *pen, char command, struct kerb_vec base, const double *values, int count)
{
    struct kerb_vec points[3] = {{0, 0}};
    for (int i = count % 2, n = 0; i + 1 < count; i += 2)
        points[n++] = (struct kerb_vec){base.x + values[i], base.y + values[i + 1]};
    bool smooth = strchr(command == 'S' ? "CS" : "QT", pen->last) != NULL;
    struct kerb_vec mirrored = smooth ? kerb_between(pen->handle, pen->at, 2) : pen->at;
    pen->last = command;
    switch (command) {
    case 'M':
        pen->at = pen->start = points[0];
        return lift(pen, false);
    case 'H':
        return line_to(pen, (struct kerb_vec){base.x + values[0], pen->at.y});
    case 'V':
        return line_to(pen, (struct kerb_vec){pen->at.x, base.y + values[0]});
    case 'C':
        return cubic_to(pen, points[0], points[1], points[2]);
    case 'S':
        return cubic_to(pen, mirrored, points[0], points[1]);
    case 'Q':
        return quadratic_to(pen, points[0], points[1]);
    case 'T':
        return quadratic_to(pen, mirrored, points[0]);
    case 'A':
        return arc_to(pen, values, points[2]);
    case 'Z':
        return lift(pen, true);
    default:
        return line_to(pen, points[0]);
    }
}

/* An arc's flags are single digits, which need nothing after them. */
static bool read_values(const char **text, char command, double *values, int count)
{
    for (int i = 0; i < count; i++) {
        *text += strspn(*text, BLANKS);
        if (command != 'A' || (i != 3 && i != 4)) {
            if (!kerb_svg_number(text, &values[i]))
                return false;
        } else if (**text == '0' || **text == '1') {
            values[i] = *(*text)++ - '0';
        } else {
            return false;
        }
    }
    return true;
}

bool kerb_svg_path(const char *text, const struct kerb_affine *map, struct kerb_svg_outline *outline,
                   struct kerb_error *error)
{
    static const char commands[] = "MLHVCSQTAZ";
    static const int counts[] = {2, 2, 1, 1, 6, 4, 4, 2, 7, 0};
    struct pen pen = {map, outline, .last = 'Z'};
    outline->points.count = outline->ends.count = 0;
    outline->closed = true;
    char letter = '?';
    for (text += strspn(text, BLANKS); *text; text += strspn(text, BLANKS)) {
        const char *start = text;
        if (isalpha((unsigned char)*text))
            letter = *text++;
        const char *command = strchr(commands, toupper(letter));
        double values[7] = {0};
        if (!command || !read_values(&text, *command, values, counts[command - commands]) || text == start)
            return KERB_FAIL(error, "its path is malformed at \"%.*s\"", kerb_text_clip(start, 20), start);
        if (!draw(&pen, *command, islower(letter) ? pen.at : (struct kerb_vec){0, 0}, values,
                  counts[command - commands]))
            return outline->points.count < KERB_MOST_SVG_POINTS
                       ? KERB_NO_MEMORY(error)
                       : KERB_FAIL(error, KERB_SVG_TOO_MANY_POINTS, KERB_MOST_SVG_POINTS);
        if (*command == 'M')
            letter = letter == 'M' ? 'L' : 'l';
    }
    for (uint32_t i = 0; i < outline->points.count; i++)
        if (!isfinite(kerb_norm(outline->points.items[i])))
            return KERB_FAIL(error, "its coordinates are too large");
    return lift(&pen, false) || KERB_NO_MEMORY(error);
}
