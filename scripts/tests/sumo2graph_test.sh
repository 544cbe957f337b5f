# shellcheck shell=bash
# sumo2graph on networks, and what the other tools make of them.

CROSSROADS=$TESTDATA/crossroads.net.xml
RING=$TESTDATA/inputs/ring.net.xml

test_vehicles_and_walkers_arrive_and_the_tables_have_sumos_ids() {
    sumo2graph "$CROSSROADS" 2>stderr | cellify | simrun --trips 60 --walkers 20 --summary summary.json -o run.traj
    expect_equal "$(cat stderr)" ''
    jq -e '.arrived == 80' summary.json
    trajstat --measure links run.traj >links.csv
    expect_in links.csv ',WC'
    expect_in links.csv 'High Street'
    expect_equal "$(trajstat --measure lane-changes run.traj | sed -n '1s/.*,//p')" link_id
    expect_equal "$(traj2csv --kind car --columns link_id,junction_id run.traj | sort -u | grep -cxE 'WC,|,C')" 2
    roadexport --format fcd run.traj >fcd.xml
    expect_in fcd.xml 'lane="WC_2"'
}

test_a_program_is_written_as_a_plan_and_read_back_unchanged() {
    sumo2graph "$RING" -o ring.graph
    cellify --write-plans plans.ini ring.graph | roadinfo --dump | sed -n '/^\[network\]/,$p' >expected
    expect_in plans.ini '[node A]'
    expect_in plans.ini late_amber
    cellify --plans plans.ini ring.graph | roadinfo --dump | sed -n '/^\[network\]/,$p' | cmp - expected
}

test_one_warning_lists_all_that_is_left_out() {
    sed 's|</net>|<taz id="1"/><taz id="2"/><fancy/></net>|' "$RING" | sumo2graph -o ring.graph 2>stderr
    expect_equal "$(cat stderr)" 'sumo2graph: warning: left out: <taz> (2), <fancy> (1)'
}

test_a_file_that_is_cut_malformed_or_refers_to_itself_is_refused() {
    head -c 1500 "$RING" >cut.net.xml
    expect_error 1 'cut short, before </net>' sumo2graph cut.net.xml -o out.graph
    sed '5s/name=/name/' "$RING" >bad.net.xml
    expect_error 1 'bad.net.xml: line 5: the XML is malformed' sumo2graph bad.net.xml -o out.graph
    { echo '<!DOCTYPE net [<!ENTITY a "&a;">]>' && cat "$RING"; } | expect_error 1 'declares the entity' sumo2graph -o out.graph
    sed 's/from=":A_0"/& via=":A_0_0"/' "$RING" | expect_error 1 'round in a circle' sumo2graph -o out.graph
    expect_error 1 'root element is <osm>' sumo2graph "$TESTDATA/town.osm" -o out.graph
    expect_no_file out.graph
}

test_a_sketch_in_the_graph_drops_its_lanes_with_a_warning() {
    sumo2graph "$CROSSROADS" -o town.graph
    echo '{"type":"LineString","coordinates":[[-100,60],[-20,100]]}' |
        sketch2road --metres --into town.graph 2>stderr | cellify -o town.road
    expect_in stderr 'own lanes, right of way and signals are dropped'
}

# line LANE_ATTRIBUTES ROUTES: a scenario on three edges in a row, of which the middle one is 1 m long
line() {
    cat >line.net.xml <<END
<net>
<edge id="a" from="A" to="B"><lane $1 speed="14" length="200" shape="0,0 200,0"/></edge>
<edge id="b" from="B" to="C"><lane $1 speed="14" length="1" shape="203,0 204,0"/></edge>
<edge id="c" from="C" to="D"><lane $1 speed="14" length="200" shape="207,0 407,0"/></edge>
<edge id="side" from="S" to="C"><lane speed="14" length="95" shape="205.5,-100 205.5,-5"/></edge>
<junction id="A" x="0" y="0"/><junction id="D" x="407" y="0"/><junction id="S" x="205.5" y="-100"/>
<junction id="B" x="201" y="0" incLanes="a_0"><request response="0"/></junction>
<junction id="C" x="205.5" y="0" incLanes="b_0 side_0"><request response="00"/><request response="01"/></junction>
<connection from="a" to="b" fromLane="0" toLane="0"/><connection from="b" to="c" fromLane="0" toLane="0"/>
<connection from="side" to="c" fromLane="0" toLane="0"/>
</net>
END
    echo "<routes>$2</routes>" >line.rou.xml
    echo '<configuration><net-file value="line.net.xml"/><route-files value="line.rou.xml"/></configuration>' >line.sumocfg
    sumo2graph line.sumocfg | cellify | simrun --summary summary.json -o run.traj
}

test_a_trip_with_no_room_on_its_route_sets_off_just_before_it() {
    line '' '<vehicle id="v" depart="0"><route edges="b"/></vehicle>'
    jq -e '.arrived == 1' summary.json
    expect_equal "$(traj2csv --columns link_id run.traj | sed -n 2p)" a
}

test_a_train_runs_on_its_track() {
    line 'allow="rail"' '<vType id="train" vClass="rail"/><trip id="v" type="train" depart="0" from="a" to="c"/>'
    jq -e '.arrived == 1' summary.json
}

test_a_side_road_gets_its_share_of_a_lane_that_fills_during_its_red() {
    cat >merge.net.xml <<END
<net>
<edge id="main" from="A" to="B"><lane speed="14" length="295" shape="0,0 295,0"/></edge>
<edge id="side" from="S" to="B"><lane speed="14" length="190" shape="300,-200 300,-10"/></edge>
<edge id="full" from="B" to="C"><lane speed="14" length="100" shape="310,0 410,0"/></edge>
<edge id="out" from="C" to="D"><lane speed="14" length="100" shape="415,0 515,0"/></edge>
<tlLogic id="B"><phase duration="40" state="Gr"/><phase duration="4" state="yr"/>
<phase duration="12" state="rG"/><phase duration="4" state="ry"/></tlLogic>
<tlLogic id="C"><phase duration="16" state="G"/><phase duration="4" state="y"/><phase duration="40" state="r"/></tlLogic>
<junction id="A" x="0" y="0"/><junction id="D" x="515" y="0"/><junction id="S" x="300" y="-200"/>
<junction id="B" type="traffic_light" x="300" y="0" incLanes="main_0 side_0">
<request response="00"/><request response="01"/></junction>
<junction id="C" type="traffic_light" x="412" y="0" incLanes="full_0"><request response="0"/></junction>
<connection from="main" to="full" fromLane="0" toLane="0" tl="B" linkIndex="0"/>
<connection from="side" to="full" fromLane="0" toLane="0" tl="B" linkIndex="1"/>
<connection from="full" to="out" fromLane="0" toLane="0" tl="C" linkIndex="0"/>
</net>
END
    echo '<routes><flow id="main" from="main" to="out" begin="0" end="1500" period="3"/>
<flow id="side" from="side" to="out" begin="300" end="360" number="12"/></routes>' >merge.rou.xml
    echo '<configuration><net-file value="merge.net.xml"/><route-files value="merge.rou.xml"/></configuration>' >merge.sumocfg
    # A green of 12 s passes four cars or more, so the twelve need a few cycles.
    sumo2graph merge.sumocfg | cellify | simrun --end 840 -o run.traj
    expect_equal "$(traj2csv --columns id,link_id run.traj | grep '^side.*,out$' | sort -u | wc -l)" 12
}
