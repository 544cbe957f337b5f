# shellcheck shell=bash
# SUMO's configurations and demand, through the whole pipe on the bundled crossroads.

copy_scenario() {
    cp "$TESTDATA"/crossroads.{sumocfg,net.xml,rou.xml,add.xml} .
    chmod u+w crossroads.*
}

# scenario ELEMENTS [OPTIONS]: writes s.sumocfg, whose routes have those elements from their second line on.
scenario() {
    printf '<routes>\n%s\n</routes>\n' "$1" >r.xml
    printf '<configuration>\n<net-file value="%s"/>\n<route-files value="r.xml"/>%s</configuration>\n' \
        "$TESTDATA/crossroads.net.xml" "${2:-}" >s.sumocfg
}

run() {
    sumo2graph "${CONFIG:-s.sumocfg}" | cellify | simrun "$@"
}

# first_samples COLUMNS: those of each agent as it sets off, by id.
first_samples() {
    run --every 0.5 | traj2csv --columns "id,$1" | awk -F, 'NR > 1 && !seen[$1]++' | sort
}

# refused CAUSE ELEMENTS
refused() {
    scenario "$2"
    expect_error 1 "$1" sumo2graph s.sumocfg -o s.graph
    expect_no_file s.graph
}

test_the_bundled_scenario_runs_under_its_own_ids_and_begins_at_its_first_departure() {
    sumo2graph "$TESTDATA/crossroads.sumocfg" 2>stderr | cellify -o s.road
    expect_equal "$(cat stderr)" ''
    expect_equal "$(roadinfo --json s.road | jq -c '[.stops.count, (.demand | .trips, .walks, .calls, .first_departure, .end)]')" \
        '[2,67,4,5,28800,30600]'
    simrun --summary run.json s.road -o run.traj
    jq -e '.arrived == .trips and .trips > 50 and .walks.arrived == 4' run.json
    expect_equal "$(roadinfo --json run.traj | jq .tracks.start)" 28800
    trajstat run.traj >trips.csv
    grep -q '^bus\.1,bus,29100\.00,.*,midibus' trips.csv
    expect_equal "$(grep -c '^north\.' trips.csv)" 30
    expect_equal "$(simrun --trips 3 --summary - s.road | jq .trips)" 3
}

test_the_configurations_end_is_only_a_default_and_its_begin_drops_earlier_trips() {
    scenario '<flow id="f" from="NC" to="CS" begin="0" end="1000" period="100"/><trip id="early" depart="9" from="NC" to="CS"/>' \
        '<begin value="150"/><end value="0:10:00"/>'
    expect_equal "$(run --summary - 2>stderr | jq -c '[.trips, .simulated_seconds]')" '[8,600]'
    expect_in stderr "stopped at the scenario's end"
    expect_in stderr "before the configuration's begin (3)"
    expect_equal "$(run --end 1:00 | trajstat | cut -d, -f1,3 | sed -n '2p; $p' | xargs)" 'f.0,200.00 f.7,900.00'
}

test_each_way_to_time_a_flow() {
    local way='from="NC" to="CS"'
    scenario "<flow id=\"n\" $way begin=\"10\" end=\"70\" number=\"3\"/><flow id=\"h\" $way end=\"1801\" vehsPerHour=\"4\"/>
        <flow id=\"p\" $way begin=\"200\" period=\"50\" number=\"2\"/><flow id=\"c\" $way begin=\"400\" probability=\"1\" number=\"1\"/>
        <interval begin=\"500\" end=\"600\"><flow id=\"i\" $way number=\"2\"/></interval><flow id=\"none\" $way number=\"0\"/>"
    expect_equal "$(run | trajstat | awk -F, 'NR > 1 { print $1 "@" $3 - $5 }' | sort | xargs)" \
        'c.0@400 h.0@0 h.1@900 h.2@1800 i.0@500 i.1@550 n.0@10 n.1@30 n.2@50 p.0@200 p.1@250'
}

test_lane_place_and_speed_of_departure_and_place_of_arrival() {
    scenario '<vType id="b" vClass="bus"/><route id="r" edges="WC CT"/>
        <vehicle id="car" route="r" depart="0" departPos="40" departSpeed="7" arrivalPos="-55.6"/>
        <vehicle id="kerb" type="b" route="r" depart="100" departPos="30" departLane="first"/>
        <vehicle id="outer" type="b" route="r" depart="200" departPos="-100" departLane="2"/>'
    expect_equal "$(first_samples x,y,speed | awk -F, '{ printf "%s %.1f %.1f %.0f\n", $1, $2, $3, $4 }')" \
        $'car -112.5 -1.6 7\nkerb -126.0 -4.8 0\nouter -113.2 -1.6 0'
    # From 40 m along an edge of 142.8 m, over a junction of 14.4 m, to 50 m along the next.
    expect_equal "$(run | trajstat | awk -F, '$1 == "car" { printf "%.0f", $7 }')" 167
}

test_a_type_has_its_own_values_or_else_those_of_its_class() {
    scenario '<vType id="lorry" vClass="truck"/><vType id="slow" length="3.5" width="1.6" maxSpeed="5"/>
        <vType id="rig" vClass="trailer"/><vType id="ferry" vClass="ship"/><vType id="any" vClass="ignoring"/>
        <route id="r" edges="NC CS"/><vehicle id="a" type="lorry" route="r" depart="0"/>
        <vehicle id="b" type="slow" route="r" depart="100"/><vehicle id="c" type="rig" route="r" depart="200"/>
        <vehicle id="d" type="ferry" route="r" depart="300"/><vehicle id="e" type="any" route="r" depart="400"/>'
    expect_equal "$(first_samples kind,length,width 2>stderr | xargs)" \
        'a,truck,7.1,2.4 b,car,3.5,1.6 c,truck,16.5,2.55 e,bus,5,1.8'
    expect_equal "$(grep -c warning stderr)" 1
    expect_in stderr 'vehicles that do not use roads (1)'
    expect_equal "$(run | traj2csv --columns id,speed | awk -F, '$1 == "b" && $2 > top { top = $2 } END { printf "%.1f", top }')" 5.0
}

test_no_driver_brakes_harder_than_its_decel_for_a_red_light() {
    scenario '<vType id="t" decel="3"/><flow id="f" type="t" from="NC" to="CS" end="600" period="17" departSpeed="max"/>'
    run | traj2csv --columns id,speed | awk -F, 'NR > 1 { if ($1 in was) print was[$1] - $2; was[$1] = $2 }' | sort -g >losses
    expect_equal "$(awk 'END { print ($1 > 2 && $1 <= 3) }' losses)" 1
}

test_a_thousand_types_of_trailer_run() {
    scenario "<vTypeDistribution id=\"d\">$(seq 1000 | awk '{ printf "<vType id=\"t%d\" vClass=\"trailer\" length=\"%f\"/>", $1, 13 + $1 / 500 }')
        </vTypeDistribution><flow id=\"f\" type=\"d\" from=\"NC\" to=\"CS\" end=\"300\" number=\"10\"/>"
    expect_equal "$(run --summary - | jq .arrived)" 10
}

test_trips_between_junctions_and_trips_that_cannot_be_made() {
    scenario '<trip id="j" depart="0" fromJunction="N" toJunction="E"/>
        <vehicle id="=leap,1" depart="0"><route edges="NC TE"/></vehicle>'
    run --unroutable lost.csv | trajstat >trips.csv
    expect_equal "$(awk -F, '$1 == "j" && $7 > 340' trips.csv | wc -l)" 1
    expect_equal "$(cat lost.csv)" $'id,cause\n"\'=leap,1",its fixed route has a turn that the network does not allow its kind'
}

test_a_trips_choices_do_not_depend_on_the_others() {
    copy_scenario
    CONFIG=crossroads.sumocfg run | trajstat | grep '^north' | cut -d, -f1,13 | sort >all
    sed -i '/id="east"/d; /id="bus"/d' crossroads.rou.xml
    CONFIG=crossroads.sumocfg run | trajstat | grep '^north' | cut -d, -f1,13 | sort | cmp - all
    CONFIG=crossroads.sumocfg run --seed 2 | trajstat | grep '^north' | cut -d, -f1,13 | sort >other
    ! cmp -s all other || fail "the seed changes no type"
}

test_lists_folders_gzip_includes_and_other_encodings_give_the_same_graph() {
    copy_scenario
    sumo2graph crossroads.sumocfg -o clean.graph
    mkdir -p 'my files/deep'
    gzip <crossroads.net.xml >'my files/net.xml.gz'
    sed 's/UTF-8/UTF-16/; s/$/\r/' crossroads.add.xml | iconv -f UTF-8 -t UTF-16 >'my files/deep/stops.xml'
    echo '<additional><include href="deep/stops.xml"/></additional>' >'my files/add.xml'
    echo '<routes/>' >empty.xml
    sed 's|crossroads.net.xml|my%20files\\net.xml.gz|; s|crossroads.add.xml| empty.xml , my files/add.xml|' crossroads.sumocfg >s.sumocfg
    (cd 'my files/deep' && sumo2graph ../../s.sumocfg) | cmp - clean.graph
    sumo2graph <s.sumocfg | cmp - clean.graph
}

test_whatever_is_missing_is_an_error_with_its_file_and_line() {
    refused 'r.xml: line 2: the <trip> names edge "XY", which the network' '<trip id="a" depart="0" from="NC" to="XY"/>'
    refused 'r.xml: line 2: the <route> names edge "XY"' '<route id="r" edges="NC XY"/>'
    refused 'r.xml: line 3: the <trip> names type "van"' $'\n<trip id="a" type="van" depart="0" from="NC" to="CS"/>'
    refused 'line 2: the <vehicle> names route "r"' '<vehicle id="a" route="r" depart="0"/>'
    refused 'line 2: the <stop> names busStop "b"' '<route id="r" edges="NC"><stop busStop="b"/></route>'
    refused 'line 2: the <busStop> names lane "NC_7"' '<busStop id="b" lane="NC_7"/>'
    refused 'line 2: the <walk> names edge "XY"' '<person id="p" depart="0"><walk edges="NC XY CS"/></person>'
    refused 'line 2: the <trip> names junction "Q"' '<trip id="a" depart="0" fromJunction="Q" to="CS"/>'
    refused 'line 2: "a" has no route' '<vehicle id="a" depart="0"/>'
    refused 'line 2: the <vType> has the id "t", as an earlier' '<vType id="t"/><vType id="t"/>'
    refused 'line 2: the depart of the <trip> is no time' '<trip id="a" depart="soon" from="NC" to="CS"/>'
    refused 'line 2: a <trip> cannot stand here' '<trip id="a" depart="0" from="NC" to="CS"><trip/></trip>'
    rm r.xml
    expect_error 1 's.sumocfg: line 3: r.xml' sumo2graph s.sumocfg -o s.graph
    expect_error 1 'give the .sumocfg' sumo2graph "$TESTDATA/crossroads.rou.xml" -o s.graph
}

test_what_names_itself_is_refused() {
    refused 'r.xml: line 2: r.xml: names itself' '<include href="r.xml"/>'
    echo '<a><include href="./r.xml"/></a>' >other.xml
    refused 'other.xml: line 1: ./r.xml: names itself by way of other files' '<include href="other.xml"/>'
    refused 's.sumocfg: names itself' '<include href="s.sumocfg"/>'
    refused '<vTypeDistribution> "d" contains itself' '<vTypeDistribution id="d" vTypes="d"/>'
    refused '<routeDistribution> "d" contains itself' '<routeDistribution id="d"><route refId="d"/></routeDistribution>'
    sed -i 's/r.xml/s.sumocfg/' s.sumocfg
    expect_error 1 's.sumocfg: line 3: s.sumocfg: names itself' sumo2graph s.sumocfg -o s.graph
}

test_what_would_grow_without_bound_is_refused() {
    refused 'to 1e+12 trips, and a run can have 50000000' '<flow id="f" from="NC" to="CS" number="1000000000000"/>'
    refused 'and a run can have 50000000' '<flow id="f" from="NC" to="CS" period="1e-9"/>'
    refused 'more edges or stops than the limit' '<route id="r" edges="NC CS" repeat="100000"/>'
    refused 'times the size of its files' "<route id=\"d0\" edges=\"NC\"/>$(seq 40 |
        awk '{ printf "<routeDistribution id=\"d%d\" routes=\"d%d d%d\"/>", $1, $1 - 1, $1 - 1 }')"
    local i
    for i in {1..20}; do echo "<a><include href=\"$((i + 1))\"/></a>" >"$i"; done
    refused 'more deeply than the limit of 16' '<include href="1"/>'
    for i in {1..9}; do printf '<a>%s</a>' "$(printf "<include href=\"$((i + 1))\"/>%.0s" {1..9})" >"$i"; done
    echo '<a/>' >./10
    refused 'more files than the limit of 10000' '<include href="1"/>'
}

test_a_file_that_is_cut_anywhere_is_refused() {
    copy_scenario
    local file size
    for file in crossroads.{rou.xml,add.xml,sumocfg}; do
        for ((size = 45; size < $(wc -c <"$TESTDATA/$file") - 2; size += 97)); do
            head -c "$size" "$TESTDATA/$file" >"$file"
            expect_error 1 "$file: line" sumo2graph crossroads.sumocfg -o s.graph
            expect_in stderr 'cut short'
        done
        cp "$TESTDATA/$file" .
    done
}

test_a_demand_file_may_use_the_scenarios_types_and_stops() {
    printf '%s\n' id,depart,from_x,from_y,to_x,to_y,type,stops '7,8:15 am,-140,-4.8,230,-1.6,midibus,Market Hall|east until 8:20' >bus.csv
    CONFIG=$TESTDATA/crossroads.sumocfg run --demand bus.csv | trajstat --from 8:00 >trips.csv
    grep -q '^7,bus,29700\.00,.*,midibus' trips.csv
}
