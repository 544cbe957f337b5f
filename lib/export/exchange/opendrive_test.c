#include "export/exchange/exchange_fixture.h"

#include <criterion/criterion.h>

/* The sample keeps left, so its kerb lane, at y = 1.625 m, is the innermost of the right-hand lanes. */
Test(opendrive, left_hand_traffic_on_right_hand_lanes)
{
    KERB_EXPECT_EXPORTED(
        kerb_export_settings_for(KERB_FORMAT_XODR), "<geoReference><![CDATA[+proj=tmerc +lat_0=50 +lon_0=10",
        "<road id=\"1\" junction=\"-1\" rule=\"RHT\" name=\"High Street\" length=\"95\">",
        "<successor elementType=\"junction\" elementId=\"6\"/>",
        "x=\"0\" y=\"1.625\" hdg=\"0\" length=\"95\"><line/>", "<elevation s=\"0\" a=\"2\" b=\"0\"",
        "<laneOffset s=\"0\" a=\"1.625\"", "<right>", "<lane id=\"-1\"", "<speed sOffset=\"50\" max=\"8.3\"",
        "<lane id=\"-2\"", "<signal id=\"3\" type=\"1000001\"", "<road id=\"4\" junction=\"6\"",
        "<predecessor id=\"-2\"/><successor id=\"-2\"/>", "<control signalId=\"3\"/>",
        "incomingRoad=\"1\" connectingRoad=\"4\" contactPoint=\"start\"><laneLink from=\"-2\" to=\"-1\"/>",
        "<priority high=\"3\" low=\"4\"/>");
}

Test(opendrive, under_the_rule_the_kerb_lane_is_outermost)
{
    struct kerb_export_settings settings = kerb_export_settings_for(KERB_FORMAT_XODR);
    settings.lht = true;
    KERB_EXPECT_EXPORTED(settings, "rule=\"LHT\"", "x=\"0\" y=\"-1.625\"", "<laneOffset s=\"0\" a=\"-1.625\"",
                         "<left>", "<lane id=\"2\"", "<lane id=\"1\"", "<center>",
                         "connectingRoad=\"3\" contactPoint=\"start\"><laneLink from=\"2\" to=\"1\"/>");
}
