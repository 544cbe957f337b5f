#include "design/read/formats.h"

#include "base/files/memory_fixture.h"

#include <criterion/criterion.h>
#include <string.h>

static bool parse(struct kerb_features *features, const char *text, struct kerb_error *error)
{
    *features = (struct kerb_features){.name = strdup("drawing")};
    return kerb_svg_parse(features, text, strlen(text), &(struct kerb_page_placing){.scale = 1}, NULL, error);
}

/* The drawing is one line, which passes through the point and ends at the other. */
static void expect_line(const char *text, struct kerb_vec through, struct kerb_vec end)
{
    struct kerb_features features;
    struct kerb_error error;
    kerb_expect_success(parse(&features, text, &error), &error);
    cr_assert_eq(features.list.count, 1, "%s", text);
    const struct kerb_vec *points = features.points.items;
    double nearest = INFINITY;
    for (uint32_t i = 1; i < features.points.count; i++)
        nearest = kerb_min(
            nearest,
            kerb_distance(through, kerb_between(points[i - 1], points[i],
                                                kerb_nearest_share(points[i - 1], points[i], through))));
    cr_assert(nearest < 0.05 && kerb_distance(points[features.points.count - 1], end) < 1e-6, "%s", text);
    kerb_features_free(&features);
}

#define PATH(data) "<svg><path d='" data "'/></svg>"
#define AT(x, y) ((struct kerb_vec){x, y})

Test(svg, follows_every_command_of_a_path)
{
    expect_line(PATH("m10,10 20-5h1e1V.5.5"), AT(35, -5), AT(40, -0.5));
    expect_line(PATH("M0 0C0 100 100 100 100 0s100-100 100 0"), AT(150, 75), AT(200, 0));
    expect_line(PATH("M0 0q50 100 100 0T200 0"), AT(150, 50), AT(200, 0));
    expect_line(PATH("M0 0A50 50 0 0 1 100 0"), AT(50, 50), AT(100, 0));
    expect_line(PATH("M0 0a50 50 0 1050 50"), AT(-50, -50), AT(50, -50));
    expect_line(PATH("M0 0A20 10 90 0 0 100 0"), AT(50, -100), AT(100, 0));
    expect_line(PATH("M5 5H50V50z"), AT(20, -20), AT(5, -5));
}

Test(svg, applies_units_view_boxes_transforms_and_clones)
{
    expect_line("<svg width='20cm' height='100mm' viewBox='0 0 100 50'><line x2='50' y2='50'/></svg>",
                AT(0, 100), AT(100, 0));
    expect_line("<svg><g transform='translate(10) scale(2)'><polyline transform='rotate(90 5 0)' points='5,0 "
                "25,0'/></g></svg>",
                AT(20, 0), AT(20, -40));
    expect_line("<svg><defs><circle id='c' r='30'/></defs><use href='#c' x='100'/><g style='display: "
                "none'><rect width='9' height='9'/></g>"
                "<rect fill='white' width='90' height='90'/></svg>",
                AT(130, 0), AT(100, 30));
}

#define ROAD "<path stroke='red' d='M0 0H100'"

Test(svg, places_symbols_and_transforms_of_css)
{
    expect_line("<svg><symbol id='s' viewBox='0 0 100 50'>" ROAD
                "/></symbol><use href='#s' x='10' width='400' height='200'/></svg>",
                AT(10, 0), AT(410, 0));
    expect_line("<svg>" ROAD
                " transform='scale(9)' style='transform: translateY(20px) rotate(.25turn)'/></svg>",
                AT(0, -20), AT(0, -120));
    expect_line("<svg viewBox='0 0 200 100'><style>path { transform: scale(2); transform-origin: top center "
                "}</style>" ROAD "/></svg>",
                AT(-100, 100), AT(100, 100));
}

Test(svg, has_only_the_lines_that_show)
{
    static const char *const drawings[] = {
        "<svg>" ROAD "/><rect width='9' height='9'/><path fill='none' d='M0 0V50'/></svg>",
        "<svg>" ROAD "/><g opacity='0'>" ROAD "/></g>" ROAD " fill='none' style='stroke-opacity:0'/></svg>",
        "<svg><g visibility='hidden'>" ROAD "/>" ROAD " visibility='visible'/></g></svg>",
        "<svg><switch><title/><g requiredExtensions='x'/>" ROAD
        "/><path stroke='red' d='M0 0V50'/></switch></svg>",
        "<svg><style><![CDATA[/* a{} */ .a, #b { fill: none; stroke: red } "
        ".c{display:none!important}]]></style>"
        "<path class='z a' d='M0 0H100'/><circle class='a c' r='9'/><circle id='b' style='stroke:none' "
        "r='9'/></svg>"};
    for (uint32_t i = 0; i < KERB_COUNT_OF(drawings); i++)
        expect_line(drawings[i], AT(0, 0), AT(100, 0));
}

Test(svg, inherits_properties_and_refuses_what_is_malformed)
{
    struct kerb_features features;
    struct kerb_error error;
    kerb_expect_success(
        parse(&features,
              "<svg><g data-lanes='4' data-name='A'><path data-name='B &amp; C' d='M0 0H90'/></g></svg>",
              &error),
        &error);
    cr_assert_str_eq(kerb_feature_text(&features, features.list.items, "lanes"), "4");
    cr_assert_str_eq(kerb_feature_text(&features, features.list.items, "name"), "B & C");
    kerb_features_free(&features);
    static const char *const cases[][2] = {{PATH("M0 0L5"), "line 1: its path is malformed"},
                                           {"<svg><g transform='spin(3)'/></svg>", "transform is malformed"},
                                           {"<svg><g id='a'><use href='#a'/></g></svg>", "clone of itself"},
                                           {"<svg><g>", "cut off"}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(cases); i++) {
        kerb_expect_refusal(parse(&features, cases[i][0], &error), &error, cases[i][1]);
        kerb_features_free(&features);
    }
}
