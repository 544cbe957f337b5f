# Bus stops, from a map to the calls, pictures and exports.
# shellcheck shell=bash

# A street 890 m long, with a bay for buses that go east and a stop in the lane for those that go west.
make_street() {
    osm2graph --side right <<'END' | cellify -o street.road
<osm version="0.6">
  <node id="1" lon="3" lat="0"/><node id="2" lon="3.008" lat="0"/>
  <node id="3" lon="3.004" lat="-0.00008"><tag k="highway" v="bus_stop"/><tag k="bus_bay" v="yes"/>
    <tag k="name" v="=Mill, &quot;east&quot;"/></node>
  <node id="4" lon="3.0042" lat="0.00006"><tag k="highway" v="bus_stop"/><tag k="name" v="Mill"/></node>
  <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="secondary"/></way>
</osm>
END
    printf '%s\n' id,depart,from_lon,from_lat,to_lon,to_lat,kind,stops east,0,3.0003,0,3.0077,0,bus, \
        'west,0,3.0077,0,3.0003,0,bus,Mill for 5 until 100' >buses.csv
}

test_calls_list_each_halt_with_its_timetable() {
    make_street
    simrun --demand buses.csv --calls calls.csv --summary - street.road | jq -e '.calls == 2 and .arrived == 2'
    expect_equal "$(head -n 1 calls.csv)" id,stop,name,arrive_s,ready_s,timetable_s,late_s
    expect_in calls.csv "east,3,\"'=Mill, \"\"east\"\"\","
    expect_equal "$(awk -F, '$1 == "east" { print $(NF - 2) - $(NF - 3) }' calls.csv)" 20
    expect_equal "$(awk -F, '$1 == "west" { print $2, $5, $6, $7 }' calls.csv)" '4 100.00 100.00 0.00'
}

test_stops_are_exported_and_drawn() {
    make_street
    expect_equal "$(roadexport --format geojson --layer stops street.road |
        jq -c '[.features[].properties | [.id, .bay, (.heading | round)]]')" '[["3","yes",0],["4","no",180]]'
    roadview --centre 3.004,0 --radius 40 street.road -o street.svg
    expect_in street.svg 'rgb(94.901961%,76.078431%,18.823529%)'
}
