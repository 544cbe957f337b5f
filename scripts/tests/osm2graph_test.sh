# shellcheck shell=bash
# osm2graph, on the bundled town.

# graph_value FILTER [ARGUMENT...]: one value from the summary of what osm2graph makes of its arguments.
graph_value() {
    osm2graph "${@:2}" | roadinfo --json | jq -r ".graph | $1"
}

test_every_encoding_gives_the_same_bytes_by_file_or_pipe() {
    osm2graph "$TESTDATA/town.osm" -o expected
    gzip <"$TESTDATA/town.osm" >gzip.pbf
    bzip2 <"$TESTDATA/town.osm" >bzip2.xml
    sed 's/UTF-8/UTF-16/' "$TESTDATA/town.osm" | iconv -f UTF-8 -t UTF-16 >wide
    cp "$TESTDATA/town.osm.pbf" pbf.osm
    local file
    for file in gzip.pbf bzip2.xml wide pbf.osm; do
        osm2graph "$file" | cmp - expected
        # shellcheck disable=SC2002 # a pipe cannot be rewound
        cat "$file" | osm2graph | cmp - expected
    done
}

test_the_town_has_its_roads_and_its_restriction() {
    expect_equal "$(graph_value '[.edges, .one_way_edges, .restrictions, (.km * 10 | round)] | @csv' \
        "$TESTDATA/town.osm")" 67,28,1,99
}

test_an_inferred_side_is_said_and_a_given_one_is_not() {
    expect_error 0 'keeps right, by the way that the roundabouts turn' osm2graph "$TESTDATA/town.osm"
    expect_status 0 osm2graph --side right "$TESTDATA/town.osm"
    expect_equal "$(cat stderr)" ''
    expect_equal "$(graph_value .side --side left "$TESTDATA/town.osm")" left
}

test_bbox_cuts_at_its_sides() {
    # 0.004 degrees of longitude are 287 m here, and 0.002 of latitude 222 m.
    expect_equal "$(graph_value '.bounds | [.[2] - .[0], .[3] - .[1]] | map(round) | @csv' \
        --bbox 9.996,50,10,50.002 "$TESTDATA/town.osm")" 287,222
    expect_error 1 'no roads inside --bbox' osm2graph --bbox 50,9.99,50.01,10.01 "$TESTDATA/town.osm"
    expect_error 2 'holds no area' osm2graph --bbox 10,50,9,51 "$TESTDATA/town.osm"
    expect_error 2 '--bbox' osm2graph --bbox 9,50,10 "$TESTDATA/town.osm"
}

test_only_its_own_data_credits_openstreetmap() {
    local town=$TESTDATA/town.osm
    credit() {
        osm2graph "$@" | roadexport --format geojson | jq -r .attribution
    }
    expect_equal "$(credit "$town")" 'A town invented for Kerb'
    expect_equal "$(credit --credit 'County survey' "$town")" 'County survey'
    expect_equal "$(sed 's/ copyright="[^"]*"//' "$town" | credit)" '© OpenStreetMap contributors'
    expect_equal "$(sed 's/A town invented for Kerb/OpenStreetMap and contributors/' "$town" | credit)" \
        '© OpenStreetMap contributors'
}

test_threads_change_no_byte() {
    for file in town.osm town.osm.pbf; do
        osm2graph --threads 1 "$TESTDATA/$file" -o one.graph
        osm2graph --threads 5 "$TESTDATA/$file" | cmp - one.graph
    done
}

test_crs_is_used_or_refused() {
    expect_equal "$(graph_value '[.crs, (.bounds[0] / 1000 | floor)] | @csv' --crs EPSG:32632 \
        "$TESTDATA/town.osm")" '"EPSG:32632",571'
    expect_error 1 'not projected' osm2graph --crs EPSG:4326 "$TESTDATA/town.osm"
}

test_bad_input_names_its_cause_and_leaves_no_output() {
    : >empty
    head -c 9000 "$TESTDATA/town.osm" >short.osm
    head -c 2000 "$TESTDATA/town.osm.pbf" >short.pbf
    gzip <"$TESTDATA/town.osm" >whole.gz
    head -c 2000 whole.gz >short.gz
    cp "$TESTDATA/town.shp" shapes
    osm2graph "$TESTDATA/town.osm" -o graph
    local file cause
    while read -r file cause; do
        expect_error 1 "$cause" osm2graph "$file" -o out.road
        expect_in stderr "osm2graph: $file"
        expect_no_file out.road
    done <<END
absent No such file
empty is empty
short.osm cut short
short.pbf cut short
short.gz cut off
shapes give it to shp2graph
graph already a Kerb stream
END
}
