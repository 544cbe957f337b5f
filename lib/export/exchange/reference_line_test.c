#include "export/exchange/reference_line.h"

#include "base/files/memory_fixture.h"

#include <criterion/criterion.h>

/* Half a circle of 20 m, which climbs for its first half. */
Test(reference_line, an_arc_takes_few_cubics_and_keeps_its_length)
{
    struct kerb_station stations[61];
    for (int i = 0; i <= 60; i++) {
        double angle = KERB_PI * i / 60;
        stations[i] =
            (struct kerb_station){20 * sin(angle), 20 - 20 * cos(angle), (float)kerb_min(angle, KERB_PI / 2),
                                  (float)angle,    (float)(20 * angle),  0};
    }
    struct kerb_network network = {.stations = {stations, 61, 61}};
    struct kerb_reference_line line = {0};
    cr_assert(kerb_reference_line_fit(&line, &network, &(struct kerb_shape){.station_count = 61}));
    cr_assert_leq(line.cubics.count, 6);
    cr_assert_float_eq(kerb_reference_line_length(&line), 20 * KERB_PI, 0.002);

    struct kerb_memory page;
    kerb_memory_open(&page);
    for (int i = 0; i <= 60; i++)
        line.values.items[i] = stations[i].z;
    kerb_reference_line_print_profile(&line, "<e", "s", page.output.file);
    cr_assert_eq(fflush(page.output.file), 0);
    const char *second = strchr(page.bytes, '\n') + 1;
    cr_assert_float_eq(strtod(strstr(page.bytes, "b=") + 3, NULL), 0.05, 1e-5);
    cr_assert_float_eq(strtod(strstr(second, "s=") + 3, NULL), 10 * KERB_PI, 0.002);
    cr_assert_str_eq(strstr(second, "b="), "b=\"0\" c=\"0\" d=\"0\"/>\n");
    kerb_memory_free(&page);
    kerb_reference_line_free(&line);
}
