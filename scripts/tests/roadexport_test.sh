# shellcheck shell=bash
# roadexport. scripts/checks/check-exports gives its formats to other programs.

RUN=$TESTDATA/v1/street.traj
AWKWARD='</script><b>&"=1+1'

test_the_extension_chooses_the_format() {
    local format
    for format in geojson xodr glb fcd csv; do
        roadexport "$RUN" -o "out.$format"
        roadexport --format "$format" "$RUN" | cmp - "out.$format"
    done
    roadexport "$RUN" -o out.obj
    expect_in out.obj 'mtllib out.mtl'
    expect_in out.mtl 'newmtl road'
    roadexport --format obj "$RUN" >piped
    expect_not_in piped mtllib
    expect_equal "$(roadexport "$RUN" | jq -r .name)" tracks
}

test_a_shapefile_of_roads_reads_back() {
    local side
    osm2graph "$TESTDATA/town.osm" -o town.graph
    for side in --lonlat --metres; do
        roadexport "$side" town.graph -o roads.shp
        shp2graph --side right roads.shp -o back.graph
        expect_equal "$(roadexport back.graph | jq -c "$TOTALS")" "$(roadexport town.graph | jq -c "$TOTALS")"
    done
}

TOTALS='[.features[].properties] | [(map(.length_m) | add / 10 | round), (map(.name) | unique),
    (map(select(.oneway == "yes").length_m) | add / 10 | round)]'

test_several_files_appear_together_or_not_at_all() {
    local said
    echo precious >kept.dbf
    head -c -1 "$RUN" | expect_error 1 'is cut off' roadexport -o kept.shp
    head -c -1 "$RUN" | expect_error 1 'is cut off' roadexport -o kept.obj
    # Only the .dbf file is over 1 kB.
    said=$(ulimit -f 1 && ! roadexport --to 11 "$RUN" -o kept.shp 2>&1)
    [[ $said == *'cannot write: File too large'* ]] || fail "$said"
    mkdir kept.prj
    expect_error 1 'kept.prj: cannot write' roadexport "$RUN" -o kept.shp
    expect_equal "$(echo kept.*) $(cat kept.dbf)" 'kept.dbf kept.prj precious'
    expect_no_file kept.shp
    roadexport "$RUN" -o UP.SHP
    expect_equal "$(echo UP.*)" 'UP.CPG UP.DBF UP.PRJ UP.SHP UP.SHX'
}

test_names_stay_text() {
    sed 's|k="name" v="[^"]*"|k="name" v="\&lt;/script\&gt;\&lt;b\&gt;\&amp;\&quot;=1+1"|' "$TESTDATA/town.osm" |
        osm2graph | cellify -o town.road
    roadexport town.road -o roads.geojson
    expect_equal "$(jq -r '[.features[].properties.name] | max' roads.geojson)" "$AWKWARD"
    expect_not_in roads.geojson '<'
    expect_in roads.geojson 'A town invented for Kerb'
    roadexport town.road -o roads.shp
    expect_in roads.dbf "$AWKWARD"
    roadexport town.road -o town.xodr
    expect_in town.xodr 'name="&#60;/script&#62;&#60;b&#62;&#38;&#34;=1+1"'
}

# A quarter circle of 100 m to the left, drawn by sketch2road.
test_centre_lines_have_the_curvature_of_the_road() {
    jq -nc '{type: "LineString", coordinates: [range(0; 91) * 0.0174533 | [100 * sin, 100 - 100 * cos]]}' |
        sketch2road --metres -o arc.graph
    roadexport --format csv arc.graph | awk -F, '
        NR > 2 && ($2 - s < 0.9 || $2 - s > 1.1) { exit 1 }
        NR > 1 { s = $2; turn += $6 }
        END { if (s < 155 || s > 159 || turn < 1.4 || turn > 1.7) exit 1 }'
    expect_error 0 'coordinates are local metres' roadexport arc.graph
    expect_error 1 'leave out --lonlat' roadexport --format csv --lonlat arc.graph
}

test_a_stream_that_lacks_something_is_sent_on() {
    osm2graph "$TESTDATA/town.osm" -o town.graph
    local format
    for format in xodr glb obj; do
        expect_error 1 'pipe it through cellify' roadexport town.graph -o "out.$format"
    done
    expect_error 1 'simrun' roadexport town.graph -o out.fcd
    expect_error 1 'simrun' roadexport --layer tracks town.graph
    expect_error 0 'the layer is empty' roadexport --layer buildings "$RUN"
    expect_error 0 'there are no agents' roadexport --kind truck "$RUN"
}

test_misuse() {
    expect_error 2 'cannot tell the format of out.dxf' roadexport "$RUN" -o out.dxf
    expect_error 2 'give -o NAME.shp' roadexport --format shp "$RUN"
    expect_error 2 '--layer does not go with this format, xodr' roadexport --layer lanes "$RUN" -o out.xodr
    expect_error 2 'is later than --to' roadexport --from 2 --to 1 "$RUN"
    expect_error 2 'will not write binary data' bash -c "script -qec 'roadexport --format glb $RUN' log >&2"
}

test_walkways_are_a_layer_with_their_types() {
    osm2graph "$TESTDATA/town.osm" | cellify | roadexport --layer walkways -o walkways.geojson
    expect_equal "$(jq -r '[.features[].properties.type] | unique | join(" ")' walkways.geojson)" \
        'footway pavement signal unmarked verge'
}
