# shellcheck shell=bash
# Schemes through the whole pipe, on graphs of every source.

# edit GRAPH LINE...: applies a scheme of those lines, and leaves the network in after.road.
edit() {
    printf '%s\n' "${@:2}" >scheme.ini
    roadedit --scheme scheme.ini "$1" 2>report | cellify -o after.road
}

all_arrive() {
    simrun --end 12:00 --summary - "$@" after.road | jq -e '.arrived > 0 and .unroutable + .running + .waiting == 0'
}

# table STREAM NAME
table() {
    roadinfo --dump "$1" | sed -n "/^\[$2]/,/^\$/p"
}

test_the_town_takes_a_scheme_in_lanes_and_in_cells() {
    osm2graph "$TESTDATA/town.osm" | roadedit --scheme "$TESTDATA/scheme.ini" 2>report | cellify -o after.road
    expect_in report '[bridge works] Church Lane: closed 00:05 to 00:20 over 514 m'
    expect_in report '[new roundabout] node 17 (Mill Road, Church Lane, Orchard Way): a roundabout 32 m across'
    all_arrive --trips 150
    all_arrive --trips 150 --model nasch
}

test_what_sumo_gave_stays_where_no_section_touches_it() {
    sumo2graph "$TESTDATA/crossroads.sumocfg" -o base.graph
    edit base.graph '[a]' 'way = TL' 'closed = 8:01 to 8:02'
    local name
    for name in given_lanes given_turns given_foes given_phases routes stops; do
        cmp <(table base.graph $name) <(table after.road $name)
    done
    edit base.graph '[a]' 'node = C' 'pocket = left' 'from = north'
    cmp <(table base.graph given_phases) <(table after.road given_phases)
    expect_equal "$(cellify --write-plans - after.road | grep -c green)" "$(cellify --write-plans - base.graph | grep -c green)"
}

test_the_stored_demand_of_sumo_outlasts_every_change() {
    sumo2graph "$TESTDATA/crossroads.sumocfg" -o base.graph
    local change
    for change in 'node = C|control = roundabout' 'node = C|control = all-way stop' 'node = T|control = signals|pocket = left' \
        'node = C|control = roundabout|lanes = 2|[b]|node = C|control = priority' 'street = Yard|closed = yes' \
        'street = High Street|lanes = 2|bus_lane = yes|cycle_lane = yes|maxspeed = 30' 'at = 60, 0|crossing = signals' \
        'street = Yard|oneway = north|[b]|street = Yard|oneway = no' 'way = WC|lane = 1|closed = 8:01 to 8:05' \
        'node = C|splits = webster|cycle = 50'; do
        edit base.graph '[a]' "${change//|/$'\n'}"
        all_arrive || fail "after $change"
        expect_equal "$(table after.road stops | wc -l)" "$(table base.graph stops | wc -l)"
    done
}

test_a_sketch_takes_a_roundabout_and_a_pocket() {
    echo '[{"type":"LineString","coordinates":[[-200,0],[300,0]]},{"type":"LineString","coordinates":[[0,-200],[0,200]]},
        {"type":"LineString","coordinates":[[180,0],[180,150]]}]' | sketch2road --metres -o base.graph
    edit base.graph '[a]' 'at = 0, 0' 'control = roundabout' '[b]' 'at = 180, 0' 'pocket = left' 'from = west'
    all_arrive --trips 30
}

# Its line is Bakers Row and then Market Street, with a stop on Mill Road before and one on High Street after.
test_a_bus_goes_round_a_closure_and_keeps_its_other_stops() {
    osm2graph "$TESTDATA/town.osm" -o base.graph
    printf '%s\n' id,depart,from_x,from_y,to_x,to_y,kind,stops \
        'b,60,-147,-80,480,200,bus,-144 -20 for 5|-60 30 for 5|320 158 for 5' >bus.csv
    edit base.graph '[a]' 'street = Bakers Row' 'closed = 0:00 to 1:00'
    simrun --demand bus.csv --summary - after.road 2>stderr | jq -e '.calls == 2 and .arrived == 1'
    expect_in stderr 'diverted round a closed road, and missed stops'
}

test_a_junction_keeps_its_gaps_unless_the_run_sets_others() {
    osm2graph "$TESTDATA/town.osm" -o base.graph
    edit base.graph '[a]' 'node = 5' 'follow_up = 4'
    cellify base.graph -o base.road
    local run=(simrun --trips 300 --set demand.period=200 --end 400 --summary -)
    local slow=(--set junction.node.5.follow_up.signal_ahead=4) quick=(--set junction.node.5.follow_up.signal_ahead=1.5)
    (($("${run[@]}" after.road | jq .arrived) < $("${run[@]}" base.road | jq .arrived))) || fail "the gap has no effect"
    (($("${run[@]}" "${slow[@]}" after.road | jq .arrived) < $("${run[@]}" "${quick[@]}" after.road | jq .arrived))) ||
        fail "the run's own value has no effect"
}

test_settings_for_later_tools_are_judged_at_once() {
    osm2graph "$TESTDATA/town.osm" -o base.graph
    printf '[a]\nnode = 5\nfollow_up.signal_ahaed = 2\n' >scheme.ini
    expect_error 1 'the nearest is follow_up.signal_ahead' roadedit --scheme scheme.ini base.graph -o out
    printf '[a]\nnode = 5\ncycle = long\n' >scheme.ini
    expect_error 1 'scheme.ini: line 3: [a]: cycle' roadedit --scheme scheme.ini base.graph -o out
    expect_no_file out
    printf '[a]\nnode = 5\ncycle = 20\n' >scheme.ini
    roadedit --scheme scheme.ini base.graph -o short.graph
    expect_error 1 'scheme.ini: line 3: a cycle of 20 s is too short' cellify short.graph -o out
    expect_error 2 'give the changes with --scheme' roadedit base.graph -o out
}

test_a_plan_takes_its_splits_from_a_demand_file() {
    osm2graph "$TESTDATA/town.osm" -o base.graph
    printf '[node 5]\nsplits = webster\ncycle = 100\n' >plans.ini
    expect_error 1 'give cellify --demand' cellify --plans plans.ini base.graph -o out
    awk 'BEGIN { print "id,depart,from_x,from_y,to_x,to_y"; for (i = 0; i < 60; i++) print i "," 6 * i ",-147,-50,-145,250" }' >north.csv
    cellify --plans plans.ini --demand north.csv --write-plans - base.graph | sed -n '/^.node 5]/,/^$/p' >plan
    expect_in plan 'mode = fixed'
    awk '/\.green = / { north = / N/ } /max_green/ && north { exit $3 < 55 }' plan || fail "$(cat plan)"
}

test_polygons_are_found_beside_the_scheme() {
    mkdir study
    echo '{"type":"Polygon","coordinates":[[[9.997,50.0005],[10.003,50.0005],[10.003,50.0013],[9.997,50.0013]]]}' >study/zone.geojson
    printf '[a]\nwithin = zone.geojson\nstreet = High Street\nmaxspeed = 20 mph\n' >study/scheme.ini
    osm2graph "$TESTDATA/town.osm" | roadedit --scheme study/scheme.ini -o after.graph 2>report
    expect_in report 'High Street: a limit of 32.2 km/h over 476 m'
}
