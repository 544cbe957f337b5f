#include "import/shape/shapefile_fixture.h"

#include <criterion/criterion.h>
#include <unistd.h>

TestSuite(shape, .fini = kerb_remove_shapefile);

#define TWO_ROADS "name|\nA|0 0, 90 0\nB|0 50, 90 50"

Test(shape, parts_are_separate_lines_and_keep_their_heights)
{
    kerb_import_shapes("name|\nA|0 0 5, 0 0 5, 100 0 7 / 200 0, 300 0 / 400 0\nB|\nC|0 90 nan, 50 90");
    cr_expect_eq(imported.graph.edges.count, 3);
    cr_expect_float_eq(kerb_imported_length(), 250, 1e-9);
    cr_expect_eq(imported.graph.points.items[1].z, 7);
    cr_expect_null(imported.graph.crs);
}

Test(shape, feet_in_a_prj_file_become_metres)
{
    shape_settings.metres = false;
    kerb_write_beside(
        "prj",
        "PROJCS[\"Local\",GEOGCS[\"GCS_WGS_1984\",DATUM[\"D_WGS_1984\",\r\n"
        "SPHEROID[\"WGS_1984\",6378137,298.257223563]],PRIMEM[\"Greenwich\",0],"
        "UNIT[\"Degree\",0.0174532925199433]],PROJECTION[\"Transverse_Mercator\"],"
        "PARAMETER[\"False_Easting\",0],PARAMETER[\"False_Northing\",0],PARAMETER[\"Central_Meridian\",-100],"
        "PARAMETER[\"Scale_Factor\",1],PARAMETER[\"Latitude_Of_Origin\",40],UNIT[\"Foot\",0.3048]]");
    kerb_import_shapes("name|\nA|-500 0 100, 500 0 100");
    cr_expect_float_eq(kerb_imported_length(), 304.8, 1e-3);
    cr_expect_float_eq(imported.graph.points.items[0].z, 30.48, 1e-9);
    kerb_expect_part(imported.graph.crs, "+lat_0=40.0000 +lon_0=-100.0000");
}

Test(shape, a_missing_or_wrong_crs_has_a_way_out)
{
    shape_settings.metres = false;
    kerb_write_shapefile(SHPT_ARC, "name|\nA|500000 100, 501000 100");
    kerb_expect_shapes_refused("no .prj file");
    kerb_write_beside("prj", "nonsense");
    kerb_expect_shapes_refused("--source-crs");
    shape_settings.source_crs = "EPSG:4326";
    kerb_expect_shapes_refused("off the globe");
    shape_settings.source_crs = "EPSG:32633";
    kerb_expect_shapes_read();
    cr_expect_float_eq(kerb_imported_length(), 1000 / 0.9996, 1e-3);
}

Test(shape, other_geometry_is_named)
{
    kerb_write_shapefile(SHPT_POINT, "name|\nA|0 0");
    kerb_expect_shapes_refused("points, not lines");
    kerb_write_shapefile(SHPT_POLYGON, "name|\nA|0 0, 0 9, 9 9, 0 0");
    kerb_expect_shapes_refused("polygons, not lines");
    kerb_write_shapefile(SHPT_ARC, "fclass|\nfootway|0 0, 0 9");
    kerb_expect_shapes_refused("no roads");
    kerb_write_shapefile(SHPT_ARC, "name|\nA|0 0, inf 9");
    kerb_expect_shapes_refused("impossible coordinates");
}

Test(shape, a_file_that_is_cut_short_or_missing_is_named)
{
    const struct {
        const char *extension;
        off_t size;
        const char *cause;
    } cuts[] = {{"shp", 50, "cut short"},
                {"shp", 220, "record 2: the file is cut short"},
                {"shx", 104, "cut short"},
                {"dbf", 10, ".dbf file is cut short"},
                {"dbf", 160, "record 2: its .dbf file is cut short"}};
    for (uint32_t i = 0; i < KERB_COUNT_OF(cuts); i++) {
        kerb_write_shapefile(SHPT_ARC, TWO_ROADS);
        cr_assert_eq(truncate(kerb_shapefile_path(cuts[i].extension), cuts[i].size), 0);
        kerb_expect_shapes_refused(cuts[i].cause);
    }
    cr_assert_eq(remove(kerb_shapefile_path("dbf")), 0);
    kerb_expect_shapes_read();
    cr_expect_eq(kerb_warned("no .dbf"), 1);
    cr_assert_eq(remove(kerb_shapefile_path("shx")), 0);
    kerb_expect_shapes_refused("no .shx");
}
