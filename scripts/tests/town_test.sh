# shellcheck shell=bash
# People on foot and shared streets, end to end.

make_graph() {
    osm2graph --side right "$TESTDATA/town.osm" -o town.graph
}

test_the_worked_example_runs_as_the_manual_gives_it() {
    ln -s "$TESTDATA" testdata
    expect_status 0 "$ROOT/scripts/tests/run-examples" "$ROOT/man/kerb-shared-street.7"
    expect_in stderr 'signals within a shared street are not obeyed'
    expect_equal "$(jq -sc 'map(.arrived)' before.json after.json)" '[600,600]'
    expect_equal "$(jq -s '.[1].walks.crossings < .[0].walks.crossings and .[1].shared_streets.visits > 100' \
        before.json after.json)" true
    expect_in town.csv pedestrian
    expect_in streets.csv 'High Street'
    [[ -s street.png && -s street.html ]] || fail 'nothing was drawn'
}

test_threads_and_instruction_sets_change_no_byte_of_a_town() {
    make_graph
    cellify --shared-street 'High Street' town.graph -o town.road
    local options=(--trips 150 --walkers 150 --preset mixed --set demand.period=60 --end 80 town.road)
    simrun --threads 1 "${options[@]}" -o one.traj
    simrun --threads 3 --no-avx2 "${options[@]}" | cmp - one.traj
}

test_a_street_is_chosen_by_polygon_and_building_again_undoes_it() {
    make_graph
    echo '{"type": "Polygon", "coordinates": [[[9.9, 49.9], [10.0, 49.9], [10.0, 50.1], [9.9, 50.1], [9.9, 49.9]]]}' \
        >west.geojson
    cellify --shared-street west.geojson town.graph -o town.road
    roadinfo --dump town.road >shared.txt
    expect_in shared.txt shared_grounds
    cellify town.road | roadinfo --dump >plain.txt
    expect_not_in plain.txt shared_grounds
    sed 's/49\.9/50.05/g' west.geojson >fields.geojson
    expect_error 1 'holds the middle of no street' cellify --shared-street fields.geojson town.graph
}

test_what_cannot_be_done_is_explained() {
    make_graph
    expect_error 1 'the nearest names are "High Street"' cellify --shared-street 'Hihg St' town.graph -o town.road
    expect_no_file town.road
}

test_every_level_of_detail_runs_at_once() {
    make_graph
    cellify --shared-street 'High Street' town.graph -o town.road
    for detail in --model=nasch --focus=10,50,150; do
        simrun --trips 40 --walkers 20 --set demand.period=100 "$detail" --summary run.json town.road -o run.traj
        expect_equal "$(jq -c '[.arrived + .unroutable, .walks.arrived]' run.json)" '[60,20]'
    done
}

test_a_listed_walk_keeps_its_id_and_speed() {
    make_graph
    printf '%s\n' id,depart,from_lon,from_lat,to_lon,to_lat,kind,speed \
        'Zoë,3,9.9965,50.0009,10.0035,49.9995,pedestrian,2' >walk.csv
    cellify town.graph | simrun --demand walk.csv --walk steering | traj2csv --columns id,kind,speed -o tracks.csv
    expect_equal "$(tail -n +2 tracks.csv | sort | uniq -c | sort -rn | awk -F'[ ,]+' 'NR == 1 { print $3, $4, $5 + 0 }')" \
        'Zoë pedestrian 2'
}
