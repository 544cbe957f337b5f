# shellcheck shell=bash
# No option is dead. These are the ones whose effect only the library's tests measure.

# content FILE: a stream as text, less its record of the options; or any other file as it is.
content() {
    if roadinfo --dump "$1" >text 2>/dev/null; then sed '/^\[provenance]/,/^$/d' text; else cat "$1"; fi
}

# each_counts COMMAND... -- OPTION...: each option changes what the command writes.
each_counts() {
    local command=() option
    while [[ $1 != -- ]]; do
        command+=("$1")
        shift
    done
    "${command[@]}" >output
    content output >plain
    for option in "${@:2}"; do
        "${command[@]}" "$option" >output
        content output >changed
        ! cmp -s plain changed || fail "${command[0]} $option changes nothing"
    done
}

test_of_sketches_and_terrain() {
    each_counts sketch2road "$TESTDATA/inputs/roads.svg" -- --origin=5,5 --tolerance=5
    printf 'lon,lat\n10.000,50.000\n10.002,50.001\n10.002,50.003\n' | sketch2road -o road.graph
    local fit=(roadfit --dem "$TESTDATA/hills.asc" road.graph)
    each_counts "${fit[@]}" -- --dem-unit=0.3 --{earthworks,grade,smoothness}=20 --camber=0.01 --camber-model=ground
    each_counts "${fit[@]}" --report - -- --verge=6 --batter=4
    cp "$TESTDATA/hills.asc" .
    roadfit --dem hills.asc --dem-crs "$(cat "$TESTDATA/hills.prj")" --report - road.graph | cmp - plain
}

test_of_regions() {
    printf 'x,y\n0,0\n600,0\n' | sketch2road -o local.graph
    echo '<svg height="100"><path data-influence="-0.3" d="M250 40h100v80h-100z"/></svg>' >wood.svg
    each_counts roadfit --regions wood.svg local.graph -- --origin=50,0 --deviation=5 --rim=0
    printf 'x,y,radius\n300,10,80\n' >circle.csv
    each_counts roadfit --regions circle.csv local.graph -- --influence=0.5
    printf 'lon,lat\n0,0\n0.008,0\n' | sketch2road -o road.graph
    each_counts roadfit --regions circle.csv --regions-crs EPSG:3857 road.graph -- --regions-crs=EPSG:32631
    local words key value option
    for words in 'natural water water' 'building yes buildings'; do
        read -r key value option <<<"$words"
        echo '<osm version="0.6"><node id="1" lon="0.003" lat="-0.0002"/><node id="2" lon="0.004" lat="-0.0002"/>
            <node id="3" lon="0.004" lat="0.0005"/><way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="1"/>' \
            "<tag k='$key' v='$value'/></way></osm>" >map.osm
        each_counts roadfit --regions map.osm road.graph -- "--$option=0"
    done
}

test_of_networks_and_runs() {
    each_counts osm2graph --side left "$TESTDATA/inputs/village.osm" -- --no-footways
    osm2graph --side left "$TESTDATA/town.osm" | cellify -o town.road
    each_counts roadexport --format xodr town.road -- --lht
    simrun --trips 100 --set demand.period=30 --end 90 town.road -o run.traj
    each_counts trajstat --measure summary run.traj -- --stop-speed=3 --ttc=5
    each_counts trajstat --of speed run.traj -- --bin=2
}

test_of_tracks_and_fits() {
    each_counts csv2traj --fps 25 --homography "$TESTDATA"/tracks/{corners,camera}.csv -- --pixel-error=12
    sketch2road --metres "$TESTDATA/scenes/whole-width.geojson" | cellify | simrun --end 30 --every 0.1 -o site.traj
    each_counts calibrate --model social --fit pedestrian.relaxation --effort 2 --bootstrap 40 site.traj -- \
        --velocity-span=0.4 --holdout=0.5 --sample=10
}

# shrinks COMMAND...
shrinks() {
    "$@" -o loose
    "$@" --compress -o packed
    (($(wc -c <packed) < $(wc -c <loose))) || fail "$1 --compress saves nothing"
    content loose >expected
    content packed | cmp - expected
}

test_a_compressed_stream_is_smaller_and_holds_the_same() {
    osm2graph "$TESTDATA/inputs/village.osm" -o village.graph
    shrinks cellify village.graph
    mv loose village.road
    shrinks simrun --trips 5 --end 60 village.road
    shrinks csv2traj "$TESTDATA/inputs/tracks.csv"
}
