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
