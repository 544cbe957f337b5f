# shellcheck shell=bash
# shp2graph, on the bundled town in Geofabrik's layout.

copy_town() {
    cp "$TESTDATA"/town.{shp,shx,dbf,prj,cpg} .
}

test_the_town_is_the_same_as_from_its_map() {
    local filter='.graph | [.side, .crs, .km_by_class, .one_way_edges]'
    expect_equal "$(shp2graph "$TESTDATA/town.shp" | roadinfo --json | jq -c "$filter")" \
        "$(osm2graph "$TESTDATA/town.osm" | roadinfo --json | jq -c "$filter")"
}

test_capital_extensions_are_found() {
    local extension
    for extension in shp shx dbf prj; do
        cp "$TESTDATA/town.$extension" "TOWN.${extension^^}"
    done
    shp2graph TOWN.SHP | cmp - <(shp2graph "$TESTDATA/town.shp")
}

test_a_missing_prj_file_has_a_way_out() {
    copy_town
    shp2graph town.shp | roadinfo --json | jq .graph >expected
    rm town.prj
    expect_error 1 '--source-crs' shp2graph town.shp -o out.road
    expect_no_file out.road
    shp2graph --source-crs EPSG:4326 town.shp | roadinfo --json | jq .graph | cmp - expected
}

test_fields_and_side_are_taken_or_refused() {
    copy_town
    shp2graph --side left --field name=FCLASS town.shp -o out.road
    roadinfo --dump out.road >dump
    expect_in dump '"trunk_link"'
    expect_equal "$(roadinfo --json out.road | jq -r .graph.side)" left
    expect_error 1 'it has osm_id, fclass' shp2graph --field lanes=NUM town.shp
    expect_error 2 'names no field' shp2graph --field colour=name town.shp
    expect_error 2 'NAME=COLUMN' shp2graph --field lanes town.shp
    expect_error 2 'no CRS' shp2graph --metres --crs EPSG:32632 town.shp
}

test_bad_input_names_its_cause_and_leaves_no_output() {
    copy_town
    : >empty.shp
    head -c 3000 "$TESTDATA/town.shp" >town.shp
    expect_error 1 'No such file' shp2graph absent.shp -o out.road
    expect_error 1 'is empty' shp2graph empty.shp -o out.road
    expect_error 1 'not a shapefile' shp2graph "$TESTDATA/town.osm" -o out.road
    expect_error 1 'cut short' shp2graph town.shp -o out.road
    expect_error 1 'cannot be piped' shp2graph -o out.road <"$TESTDATA/town.shp"
    expect_no_file out.road
}

test_text_ids_reach_the_exports_and_choose_a_shared_street() {
    shp2graph --field id=name --field name=fclass "$TESTDATA/town.shp" -o town.graph
    roadinfo --dump town.graph >dump
    expect_in dump '"Market Street"'
    roadexport --format geojson --layer roads town.graph | jq -e 'any(.features[].properties; .id == "Market Street")'
    cellify --shared-street 'way/Market Street' town.graph -o town.road
    roadinfo --dump town.road >dump
    expect_in dump shared_links
    roadexport --format geojson --layer lanes town.road |
        jq -e 'any(.features[].properties; .link_id == "Market Street" and .access == "car truck bus bicycle")'
}
