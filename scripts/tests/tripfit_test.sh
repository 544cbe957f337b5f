# shellcheck shell=bash
# tripfit: listed trips into the stream and out again, and routes in equilibrium.

# A one-way street of 900 m splits into a short road with a signal, and a longer one without. Ways 2 and 3 are those.
two_routes() {
    cat <<'END'
<osm version="0.6">
  <node id="1" lon="2.992" lat="0"/><node id="2" lon="3" lat="0"/>
  <node id="3" lon="3.003" lat="0"><tag k="highway" v="traffic_signals"/></node>
  <node id="4" lon="3.006" lat="0"/><node id="5" lon="3.01" lat="0"/>
  <node id="6" lon="3.001" lat="0.004"/><node id="7" lon="3.005" lat="0.004"/>
  <node id="8" lon="3.003" lat="-0.002"/><node id="9" lon="3.003" lat="0.002"/>
  <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="oneway" v="yes"/><tag k="lanes" v="2"/></way>
  <way id="2"><nd ref="2"/><nd ref="3"/><nd ref="4"/><tag k="highway" v="secondary"/><tag k="oneway" v="yes"/></way>
  <way id="3"><nd ref="2"/><nd ref="6"/><nd ref="7"/><nd ref="4"/><tag k="highway" v="secondary"/>
    <tag k="oneway" v="yes"/><tag k="cycleway" v="lane"/></way>
  <way id="4"><nd ref="4"/><nd ref="5"/><tag k="highway" v="primary"/><tag k="oneway" v="yes"/><tag k="lanes" v="2"/></way>
  <way id="5"><nd ref="8"/><nd ref="3"/><nd ref="9"/><tag k="highway" v="secondary"/></way>
</osm>
END
}

# lay_two_routes [SED_SCRIPT]
lay_two_routes() {
    two_routes | sed "${1:-}" | osm2graph --side right | cellify --fixed-time
}

# cars COUNT: over half an hour, from west to east.
cars() {
    echo id,depart,from_lon,from_lat,to_lon,to_lat
    awk -v count="$1" 'BEGIN { for (i = 0; i < count; i++) print i "," i * 1800 / count "," 2.993 + i % 3 / 1000 ",0,3.009,0" }'
}

# Of trajectories on standard input: how many took the short road and their mean time, and the same for the long.
split_of() {
    trajstat | awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
        { long = $at["distance_m"] > 2000; count[long]++; sum[long] += $at["time_s"] + $at["wait_s"] }
        END { printf "%d %d %d %d\n", count[0], sum[0] / (count[0] + !count[0]), count[1], sum[1] / (count[1] + !count[1]) }'
}

# Who took the long road.
long_way() {
    trajstat | awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next } $at["distance_m"] > 2000 { print $1 }' | sort
}

# runs_alike NETWORK CSV OPTION...: from the file, and from the stream with no options.
runs_alike() {
    simrun --demand "$2" "${@:3}" "$1" | traj2csv --columns all,type >from-file.csv
    tripfit --demand "$2" "${@:3}" "$1" | simrun | traj2csv --columns all,type | cmp - from-file.csv
}

# A street with two stops of one name, the eastbound one in a bay.
make_street() {
    osm2graph --side right <<'END' | cellify -o street.road
<osm version="0.6">
  <node id="1" lon="-3.008" lat="0"/><node id="2" lon="-3" lat="0"/>
  <node id="3" lon="-3.004" lat="-0.00008"><tag k="highway" v="bus_stop"/><tag k="bus_bay" v="yes"/><tag k="name" v="Mill"/></node>
  <node id="4" lon="-3.0042" lat="0.00006"><tag k="highway" v="bus_stop"/><tag k="name" v="Mill"/></node>
  <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="secondary"/></way>
</osm>
END
    cat >trips.csv <<'END'
id,depart,from_lon,from_lat,to_lon,to_lat,type,speed,via,stops
wayside,0,-3.0077,0,-3.0003,0,bus,,,
east,60,-3.0077,0,-3.0003,0,bus,,,Mill for 7
west,0,-3.0003,0,-3.0077,0,bus,,,Mill for 5 until 100
"=post, ""a""",20,-3.0003,0,-3.0077,0,van,9,,-3.002 0.00003 parked for 30
back,30,-3.0077,0,-3.006,0,,,-3.002 0,
walker,0,-3.0077,0,-3.007,0,pedestrian,1.1,,
END
}

test_listed_trips_run_from_the_stream_as_from_their_file() {
    make_street
    printf '[type minibus]\nclass = bus\nlength = 6.5\nacceleration = 0.9\n' >types.ini
    printf '%s\n' mini,90,-3.0003,0,-3.0077,0,minibus,,, far,5,-3.0077,0,4,4,,,, >>trips.csv
    runs_alike street.road trips.csv --params types.ini
    expect_in from-file.csv minibus
    tripfit --demand trips.csv --params types.ini --report - street.road 2>stderr >report.json
    expect_equal "$(jq -c '[.demand.trips, .trips, .unroutable]' report.json)" '[8,8,1]'
    expect_in stderr 'car "far"'
}

test_companions_in_an_area_stay_together() {
    echo '{"type":"Feature","properties":{"role":"area"},"geometry":{"type":"Polygon",
        "coordinates":[[[0,0],[30,0],[30,20],[0,20],[0,0]]]}}' | sketch2road --metres | cellify -o square.road
    printf '%s\n' id,depart,from_x,from_y,to_x,to_y,kind,via,group a,0,2,4,28,4,pedestrian,,pair \
        b,0,2,5,28,5,pedestrian,,pair 'c,0,2,9,28,9,pedestrian,15 17,' >trips.csv
    runs_alike square.road trips.csv
    tripfit --demand trips.csv --write-trips - square.road | cut -d, -f1,11,14 >cells
    expect_equal "$(xargs <cells)" 'id,via,group a,,1 b,,1 c,15.000 17.000,'
}

test_written_trips_name_no_stop_and_halt_as_they_did() {
    make_street
    tripfit --demand trips.csv --write-trips written.csv street.road | simrun --calls before.csv -o /dev/null
    expect_not_in written.csv Mill
    simrun --demand written.csv --calls after.csv --summary - street.road | jq -e '.arrived == 6'
    # The names of the stops have gone, and each of the four halts ends within a second of when it did.
    paste -d ' ' <(rev before.csv | cut -d, -f3 | rev) <(rev after.csv | cut -d, -f3 | rev) >ready
    expect_equal "$(awk 'NR > 1 && ($1 - $2) ^ 2 < 1' ready | wc -l)" 4
    expect_equal "$(grep -c parked written.csv)" 2
}

test_a_scenarios_flows_become_trips_that_keep_their_types_where_those_are_known() {
    sumo2graph "$TESTDATA/crossroads.sumocfg" | cellify -o scenario.road
    sumo2graph "$TESTDATA/crossroads.net.xml" | cellify -o bare.road
    tripfit --assign 2 --write-trips trips.csv scenario.road -o assigned.road
    types_of() { simrun --end 9:00 "$@" | traj2csv --columns id,type,length | sort -u; }
    types_of scenario.road >expected
    types_of assigned.road | cmp - expected
    types_of --demand trips.csv scenario.road | cmp - expected
    simrun --demand trips.csv --summary - bare.road | jq -e --argjson all "$(($(wc -l <expected) - 1))" '.arrived == $all'
}

test_ids_may_not_repeat_and_the_streams_trips_can_be_replaced() {
    lay_two_routes >two.road
    cars 3 >trips.csv
    tripfit --demand trips.csv two.road -o loaded.road
    expect_error 1 'two trips have the id "0"' tripfit --demand trips.csv loaded.road -o result
    expect_no_file result
    tripfit --replace --demand trips.csv --report - loaded.road | jq -e '.trips == 3'
    sed '2,$s/^/more/' trips.csv | tripfit --demand - --report - loaded.road | jq -e '.trips == 6'
    sumo2graph "$TESTDATA/crossroads.sumocfg" | cellify -o scenario.road
    printf 'id,depart,from_x,from_y,to_x,to_y\nnorth.29,0,0,0,9,9\n' >trips.csv
    expect_error 1 'two trips have the id "north.29"' tripfit --demand trips.csv scenario.road
    sed s/29/30/ trips.csv | tripfit --demand - scenario.road -o result
    expect_error 1 'no demand to assign' tripfit --assign 3 two.road
    expect_error 2 'needs it' tripfit --gap 0.1 two.road
    expect_error 0 'simrun will make random trips' tripfit two.road
}

test_in_equilibrium_both_roads_take_as_long_and_simrun_repeats_the_best_round() {
    local short short_time long long_time
    lay_two_routes >two.road
    cars 750 >trips.csv
    tripfit --demand trips.csv --assign 30 --gap 0.02 --seed 4 --threads 1 --report fit.json two.road -o fitted.road
    jq -e '.assignment | .converged and .trips == 750 and (.rounds | length) < 30' fit.json
    jq -e '.assignment | .rounds[0].mean_trip_seconds > 2 * .best.mean_trip_seconds' fit.json
    jq -e '.relative_gap <= 0.02 and .relative_gap == .assignment.best.relative_gap' fit.json
    read -r short short_time long long_time < <(simrun --seed 4 --summary run.json fitted.road | split_of)
    ((short > 150 && long > 150 && 10 * short_time < 11 * long_time && 10 * long_time < 11 * short_time)) ||
        fail "$short take $short_time s, and $long take $long_time s"
    expect_equal "$(jq .mean_trip_seconds run.json)" "$(jq .assignment.best.mean_trip_seconds fit.json)"
    tripfit --demand trips.csv --assign 30 --gap 0.02 --seed 4 --threads 2 two.road | cmp - fitted.road
}

test_light_traffic_is_in_equilibrium_at_once_and_waypoints_are_kept() {
    lay_two_routes >two.road
    cars 20 | sed '1s/$/,via/; 2s/$/,3.003 0.004/' >trips.csv
    tripfit --demand trips.csv --assign 9 --report fit.json two.road | simrun | long_way >ids
    expect_equal "$(<ids)" 0
    jq -e '.relative_gap == 0 and .assignment.trips == 19 and (.assignment.rounds | length) == 1' fit.json
}

test_fitted_routes_carry_over_to_a_changed_network_as_far_as_it_allows() {
    local change
    lay_two_routes >two.road
    cars 750 | tripfit --demand - --assign 3 --write-trips trips.csv two.road 2>stderr | simrun | long_way >expected
    expect_in stderr 'have not come within --gap'
    (($(wc -l <expected) > 100))
    lay_two_routes 's/lat="0.004"/lat="0.00405"/' | simrun --demand trips.csv | long_way | cmp - expected
    for change in 's/k="cycleway" v="lane"/k="access" v="no"/' '/cycleway/s/yes/-1/'; do
        lay_two_routes "$change" | simrun --demand trips.csv --summary run.json 2>stderr | long_way >ids
        expect_equal "$(jq .arrived run.json) $(wc -l <ids)" '750 0'
        expect_in stderr "leaves its usual way, as this network does not allow all of it ($(wc -l <expected) times"
    done
    # With half the cars the long road is not worth it, and those who were used to it learn so.
    awk 'NR % 2' trips.csv | tripfit --demand - --assign 30 two.road | simrun | long_way >ids
    (($(wc -l <ids) < $(wc -l <expected) / 8))
}

test_a_usual_way_must_be_pairs_of_points_and_without_waypoints() {
    lay_two_routes >two.road
    cars 1 | sed '1s/$/,usual_way,via/; 2s/$/,3.003 0.004,/' >trips.csv
    expect_error 1 'line 2, column usual_way: a stretch of road needs two points' simrun --demand trips.csv two.road
    sed -i '2s/3.003 0.004,/quickest,3 0/' trips.csv
    expect_error 1 'has waypoints too' simrun --demand trips.csv two.road
}

test_a_stream_of_fitted_routes_outlasts_a_scheme_that_cuts_some() {
    lay_two_routes >two.road
    cars 750 | tripfit --demand - --assign 3 two.road -o fitted.road
    printf '[works]\nway = 3\nclosed = yes\n' >scheme.ini
    roadedit --scheme scheme.ini fitted.road | cellify --fixed-time | simrun --summary run.json | long_way >ids
    expect_equal "$(jq .arrived run.json) $(wc -l <ids)" '750 0'
}

test_a_road_that_is_closed_for_a_time_is_no_saving_then() {
    printf '[works]\nway = 2\nclosed = 0:10 to 1:00\n' >scheme.ini
    two_routes | osm2graph --side right | roadedit --scheme scheme.ini | cellify --fixed-time -o works.road
    cars 60 | tripfit --demand - --assign 9 --report fit.json works.road | simrun | long_way >ids
    jq -e '.assignment | .converged and (.rounds | length) == 1' fit.json
    expect_equal "$(sort -n ids | awk '$1 < 15 || $1 >= 20' | xargs)" "$(seq 20 59 | xargs)"
}
