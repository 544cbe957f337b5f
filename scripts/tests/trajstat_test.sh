# shellcheck shell=bash
# trajstat. The answers worked out by hand are in lib/measure; these are its options and whole runs.

RUN=$TESTDATA/v1/street.traj

town() {
    osm2graph "${1:-$TESTDATA/town.osm}" | cellify -o town.road
}

# total COLUMN: sums it over a CSV on standard input whose cells hold no commas.
total() {
    awk -F, -v name="$1" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) at = i; next }
        { sum += $at } END { printf "%.0f\n", sum }'
}

test_with_no_options_it_lists_trips() {
    expect_equal "$(trajstat "$RUN" | head -n 2)" \
        'id,kind,depart_s,arrive_s,wait_s,time_s,distance_m,speed_m_s,delay_s,stops,stopped_s,lane_changes,type
a,car,0.25,10.50,0.00,10.25,102.50,10.00,0.34,0,0.00,0,car'
}

test_an_option_implies_its_measure() {
    trajstat --line 60,-5,60,5 "$RUN" | cmp - <(trajstat --measure flow --line 60,-5,60,5 "$RUN")
    trajstat --area -5,-5,5,5 "$RUN" | cmp - <(trajstat --measure density --area -5,-5,5,5 "$RUN")
    trajstat --cell 10 "$RUN" | cmp - <(trajstat --measure grid "$RUN")
    trajstat --of speed "$RUN" | cmp - <(trajstat --measure histogram "$RUN")
    trajstat --interval 100 "$RUN" | cmp - <(trajstat --measure links "$RUN")
}

test_it_agrees_with_the_simulator() {
    town
    simrun --trips 60 --every 0.5 --summary summary.json town.road -o run.traj
    trajstat --measure summary run.traj | head -n 2 >summary.csv
    expect_equal "$(total arrived <summary.csv)" "$(jq .arrived summary.json)"
    expect_equal "$(total mean_time_s <summary.csv)" "$(printf %.0f "$(jq .mean_trip_seconds summary.json)")"
    expect_equal "$(trajstat --measure lane-changes run.traj | tail -n +2 | wc -l)" "$(total lane_changes <summary.csv)"
    expect_equal "$(trajstat --interval 7 run.traj | total entered)" "$(trajstat --measure links run.traj | total entered)"
    expect_equal "$(trajstat --compare run.traj --measure streets run.traj | total change)" 0
}

test_a_run_without_frames_still_has_trips() {
    town
    simrun --trips 5 --every 0 town.road -o run.traj
    expect_equal "$(trajstat run.traj | grep -c ',,,,,car$')" 5
    expect_error 1 'has no frames to measure: give simrun --every 1' trajstat --cell 5 run.traj -o result
    expect_no_file result
}

test_two_runs_are_compared() {
    town
    simrun --trips 10 town.road -o before.traj
    simrun --trips 15 town.road | trajstat --compare before.traj >change.csv
    expect_equal "$(head -n 2 change.csv)" 'kind,quantity,before,after,change,change_percent
all,departed,10,15,5,50.0'
    expect_error 1 'absent: cannot open' trajstat --compare absent before.traj
}

test_names_stay_text() {
    sed 's|k="name" v="[^"]*"|k="name" v="=\&lt;/script\&gt;\&lt;b\&gt;\&amp;\&quot;=1+1"|' "$TESTDATA/town.osm" >named.osm
    town named.osm
    simrun --trips 5 town.road | trajstat --measure streets >streets.csv
    expect_in streets.csv ",\"'=</script><b>&\"\"=1+1\","
    trajstat "$RUN" >trips.csv
    expect_in trips.csv "\"'=bus, \"\"1\"\"\",bus,"
}

test_a_mistaken_place_is_pointed_out() {
    expect_error 0 'if it is in degrees, give --lonlat' trajstat --line 10.001,49.999,10.001,50.001 "$RUN"
    expect_error 0 'longitude comes first' trajstat --lonlat --line 49.999,10.001,50.001,10.001 "$RUN"
    expect_error 1 'leave out --lonlat' trajstat --lonlat --line 500,0,500,200 "$RUN"
}

test_misuse() {
    expect_error 2 '--measure flow needs --line' trajstat --measure flow "$RUN"
    expect_error 2 '--interval does not go with this measure, trips' trajstat --measure trips --interval 5 "$RUN"
    expect_error 2 '--compare does not go with' trajstat --measure near-misses --compare "$RUN" "$RUN"
    expect_error 2 '--area: 3 numbers are not pairs' trajstat --area 1,2,3 "$RUN"
    expect_error 2 'only one of the two runs' trajstat --compare - <"$RUN"
}
