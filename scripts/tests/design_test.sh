# shellcheck shell=bash
# sketch2road and roadfit, and what the other tools make of their roads.

# line PROPERTIES POSITIONS
line() {
    echo "{\"type\":\"Feature\",\"properties\":{$1},\"geometry\":{\"type\":\"LineString\",\"coordinates\":[$2]}}"
}

# A plane that rises 1 in 25 to the east, in local metres, with a void under the road.
make_plane() {
    awk 'BEGIN {
        print "NCOLS 60\nNROWS 50\nXLLCENTER -300\nYLLCENTER -300\nCELLSIZE 20\nNODATA_VALUE -1"
        for (i = 0; i < 3000; i++) print (i == 34 * 60 + 20 ? -1 : 100 + (i % 60 * 20 - 300) / 25)
    }' >plane.asc
}

# Its lanes are wide enough for two buses to meet on the bend, and so are not widened.
make_bend() {
    line '"name":"Bend","highway":"primary","lane_width":3.5' '[0,0],[300,0],[400,300]' | sketch2road --metres -o bend.graph
}

# holds FILE FILTER
holds() {
    jq -e "$2" "$1" >/dev/null || fail "not so of $1: $2, in $(jq -c . "$1")"
}

test_every_format_gives_the_same_road() {
    line '"lanes":4' '[0,0],[300,0],[400,300]' | sketch2road --metres | roadexport --format csv >expected
    printf 'id;x;y;lanes\r\na;0;0;4E+00\r\na;300,0;0;\r\na;400;300;\r\n' | sketch2road | roadexport --format csv | cmp - expected
    echo '<svg height="150"><path data-lanes="4" d="M0 150h150l50-150"/></svg>' | iconv -t UTF-16 |
        sketch2road --scale 2 | roadexport --format csv | cmp - expected
    line '' '[0,0],[300,0]' | expect_error 1 'give --metres' sketch2road -o out.road
    expect_no_file out.road
}

test_lines_may_come_in_a_sequence_a_nest_or_a_table() {
    local first='[0,0],[300,0]' second='[0,200],[300,200]'
    echo "{\"type\":\"FeatureCollection\",\"features\":[$(line '' "$first"),$(line '' "$second")]}" |
        sketch2road --metres | roadexport --format csv >expected
    { line '' "$first" && line '' "$second"; } >lines
    sketch2road --metres lines | roadexport --format csv | cmp - expected
    sed 's/^/\x1e/' lines | sketch2road --metres | roadexport --format csv | cmp - expected
    jq -s '{type: "GeometryCollection", geometries: [{type: "GeometryCollection", geometries: map(.geometry)}]}' lines |
        sketch2road --metres | roadexport --format csv | cmp - expected
    printf 'WKT,note\n"LINESTRING (0 0, 300 0)",a\n"LINESTRING (0 200, 300 200)",b\n' |
        sketch2road --metres | roadexport --format csv | cmp - expected
}

test_a_bypass_of_the_town_is_driven() {
    osm2graph "$TESTDATA/town.osm" -o town.graph
    roadinfo --dump town.graph | awk -F '\t' '/^\[/ { table = $0 } table == "[vertices]" && $1 ~ /^[0-9]/ && $6 == 2 { print $2, $3 }' |
        sort -n | sed -n '1p;$p' >ends
    { read -r west south && read -r east north; } <ends
    line '"name":"Bypass","bridge":true' "[$west,$south],[$west,1500],[$east,1500],[$east,$north]" >bypass.geojson
    sketch2road --metres --into town.graph bypass.geojson | roadfit --min-radius 40 --report report.json | cellify -o after.road
    holds report.json '.roads | length == 1 and .[0].name == "Bypass" and .[0].least_radius >= 40'
    printf 'id,depart,from_x,from_y,to_x,to_y\nround,0,0,1500,%s,%s\n' "$(roadexport --format csv town.graph | sed -n 50p | cut -d , -f 3)" \
        "$(roadexport --format csv town.graph | sed -n 50p | cut -d , -f 4)" >trips.csv
    simrun --demand trips.csv --summary summary.json after.road -o /dev/null
    holds summary.json '.arrived == 1'
}

test_terrain_is_followed_and_reads_back_as_written() {
    make_plane
    make_bend
    expect_error 0 'voids' roadfit --dem plane.asc --report first.json --terrain shaped.tif bend.graph -o bend.road
    holds first.json '.roads[0] | .steepest_grade < 0.041 and .deepest_cut < 0.5 and .cut > 0 and .unmet == []'
    roadexport --format csv bend.road | awk -F , 'NR > 1 && ($5 - 100 - $3 / 25) ^ 2 > 0.25 { exit 1 }'
    roadfit --dem plane.asc --max-grade 0.02 --report steep.json --terrain shaped.asc bend.graph -o /dev/null
    holds steep.json '.roads[0].steepest_grade <= 0.02 and .cut + .fill > 3000'
    # On the ground that it has shaped, the same road moves next to no earth.
    roadfit --dem shaped.asc --max-grade 0.02 --report second.json bend.graph -o /dev/null
    holds second.json '.cut + .fill < 300'
    roadfit --dem shaped.tif --report - bend.graph >third.json
    holds third.json '.roads[0].steepest_grade > 0.039 and .roads[0].deepest_cut < 0.2'
}

test_terrain_keeps_its_place_on_the_globe() {
    line '' '[7.5,43.5],[7.505,43.502]' | sketch2road -o road.graph
    head -c $((2 * 1201 * 1201)) /dev/zero | tr '\0' '\1' | gzip >n43e007.hgt.gz
    roadfit --dem n43e007.hgt.gz --terrain out.tif --terrain-cell 5 road.graph -o /dev/null
    roadfit --dem out.tif --terrain out.asc --terrain-cell 5 road.graph -o /dev/null
    expect_in out.prj Transverse_Mercator
    expect_equal "$(roadfit --dem out.asc road.graph | roadexport --format csv | tail -n 1 | cut -d , -f 5)" 257
    mv n43e007.hgt.gz N44E007.hgt.gz
    expect_error 1 'does not cover the roads' roadfit --dem N44E007.hgt.gz road.graph -o out.road
    head -c 300 out.tif >cut.tif
    expect_error 1 'cut.tif: it is cut short' roadfit --dem cut.tif road.graph -o out.road
    head -n 20 out.asc >cut.asc
    expect_error 1 'cut.asc: it is cut short' roadfit --dem cut.asc road.graph -o out.road
    expect_no_file out.road
}

# level_tiff ROLE=VALUE...: a square of 2 km about the origin, in which every sample is 200.
level_tiff() {
    python3 - "$@" <<'END'
import struct, sys
pairs = (word.split("=") for word in sys.argv[1:])
items = "".join(f'<Item name="{role.upper()}" sample="0" role="{role}">{value}</Item>' for role, value in pairs)
text = f"<GDALMetadata>{items}</GDALMetadata>\0".encode()
data = bytes([200] * 400) + struct.pack("<9d", 100, 100, 0, 0, 0, 0, -1000, 1000, 0) + text.ljust(600, b"\0")
tags = [(256, 4, 1, 20), (257, 4, 1, 20), (258, 3, 1, 8), (262, 3, 1, 1), (273, 4, 1, 8), (279, 4, 1, 400),
        (33550, 12, 3, 408), (33922, 12, 6, 432), (42112, 2, len(text), 480)]
directory = struct.pack("<H", len(tags)) + b"".join(struct.pack("<HHII", *tag) for tag in tags) + bytes(4)
sys.stdout.buffer.write(b"II*\0" + struct.pack("<I", 8 + len(data)) + data + directory)
END
}

test_heights_are_in_the_unit_and_scale_that_a_tiff_states() {
    make_bend
    local metres roles
    while read -r metres roles; do
        # shellcheck disable=SC2086 # a word for each role
        level_tiff $roles >level.tif
        expect_equal "$(roadfit --dem level.tif bend.graph | roadexport --format csv | tail -n 1 | cut -d , -f 5)" "$metres"
    done <<'END'
200
60.96 unittype=ft
110 scale=0.5 offset=10
END
}

test_an_impossible_limit_leaves_nothing() {
    make_plane
    make_bend
    expect_error 1 'stroke 1 "Bend": near x 0, y 0' roadfit --dem plane.asc --max-grade 0.01 --max-end-gap 1 --report out.json bend.graph -o out.road
    expect_error 1 'lower --min-radius' roadfit --min-radius 2000 --max-shift 20 bend.graph -o out.road
    expect_no_file out.road
    expect_no_file out.json
}

test_regions_come_from_drawings_and_maps() {
    line '' '[0,0],[0.008,0]' | sketch2road -o road.graph
    echo '<osm version="0.6"><node id="1" lon="0.003" lat="-0.0005"/><node id="2" lon="0.005" lat="-0.0005"/><node id="3" lon="0.004" lat="0.001"/>
        <way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/><tag k="natural" v="wood"/></way></osm>' >wood.osm
    roadfit --regions wood.osm --report - road.graph >report.json
    holds report.json '.unmet == 0 and .roads[0].sketch_distance > 55'
    roadfit --regions wood.osm --woods 0 --report - road.graph >report.json
    holds report.json '.roads[0].sketch_distance < 0.01'
    printf 'lon,lat,radius,influence\n0.004,0,200,-1\n' >circle.csv
    roadfit --regions circle.csv --max-shift 20 --report - road.graph >report.json
    holds report.json '.roads[0].unmet[0].constraint == "region"'
    echo '{"type":"Point","coordinates":[0,0]}' >point.json
    expect_error 1 'point.json: feature 1: a point is a region only with a radius' roadfit --regions point.json road.graph -o out.road
}

test_lanes_pictures_and_exports_keep_the_design() {
    make_plane
    make_bend
    roadfit --dem plane.asc --min-radius 80 bend.graph | cellify -o bend.road
    roadexport --format xodr bend.road -o bend.xodr
    expect_in bend.xodr '<spiral curvStart="0" curvEnd="0.01'
    grep -qE '<superelevation s="[0-9.]*" a="-0.069' bend.xodr
    roadexport --format obj bend.road -o bend.obj
    expect_in bend.obj 'o terrain'
    # Each lane's stations lie a half lane from the exact line, and as much higher or lower as it is cambered.
    roadinfo --dump bend.road | awk -F '\t' '
        /^\[/ { table = $0 } $1 !~ /^[0-9]/ { next }
        table == "[points]" { x[$1] = $2; y[$1] = $3; z[$1] = $4; count++ }
        table == "[sections]" { camber[$1] = $3 }
        table == "[stations]" && $2 > 250 && $3 < 100 {
            for (i = 1; i < count; i++) {
                dx = x[i] - x[i - 1]; dy = y[i] - y[i - 1]; step = sqrt(dx * dx + dy * dy)
                share = (($2 - x[i - 1]) * dx + ($3 - y[i - 1]) * dy) / step / step
                left = (($3 - y[i - 1]) * dx - ($2 - x[i - 1]) * dy) / step
                if (share < 0 || share > 1 || left ^ 2 > 9) continue
                checked++
                wrong += (sqrt(left ^ 2) - 1.75) ^ 2 > 0.05 ^ 2 || ($4 - z[i - 1] - share * (z[i] - z[i - 1]) - left * camber[i]) ^ 2 > 0.02 ^ 2
            }
        }
        END { exit !(checked > 20 && !wrong) }'
    roadview bend.road -o all.svg
    for layer in terrain sketch; do
        ! roadview --hide $layer --format svg bend.road | cmp -s - all.svg || fail "the $layer is not drawn"
    done
    roadview --chart section --street bend bend.road -o section.png
    expect_in section.png PNG
}
