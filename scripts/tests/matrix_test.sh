# tripfit --matrix, from tables and zones to trips.
# shellcheck shell=bash

# A grid of 5 by 4 streets, 200 m apart from 0,0. The second from the south is a primary road, which runs on 400 m
# both ways. Each junction has a square zone round it, numbered by rows from the south-west.
make_town() {
    jq -n '[(range(5) * 200 | [[., 0], [., 600]]), (0, 400, 600 | [[0, .], [800, .]])] |
        map({geometry: {type: "LineString", coordinates: .}}) +
        [{properties: {highway: "primary"}, geometry: {type: "LineString", coordinates: [[-400, 200], [1200, 200]]}}]' |
        sketch2road --metres --side right | cellify -o town.road
    jq -n '[range(20) as $i | [$i % 5 * 200, ($i / 5 | floor) * 200] as [$x, $y] | {properties: {id: ($i + 1)},
        geometry: {type: "Polygon", coordinates: [[[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]] |
            map([$x + 100 * .[0], $y + 100 * .[1]])]}}]' >zones.geojson
}

# trips OPTION...: the rows of the trips, from matrix.csv.
trips() {
    tripfit town.road --matrix matrix.csv --zones "${ZONES:-zones.geojson}" --write-trips - "$@" | tail -n +2
}

# count_by AWK_EXPRESSION <TRIPS: "VALUE=COUNT", in order.
count_by() {
    awk -F, "function zone(x, y) { return int(y / 200 + 0.5) * 5 + int(x / 200 + 0.5) + 1 } { print $1 }" |
        sort -V | uniq -c | awk '{ print $2 "=" $1 }' | xargs
}

test_twenty_zones_keep_every_pair_and_total_to_within_one() {
    make_town
    awk 'BEGIN { print "from,to,trips"
        for (i = 1; i <= 20; i++) for (j = 1; j <= 20; j++) print i "," j "," (i * 37 + j * j * 11) % 300 / 100 }' >matrix.csv
    trips --report report.json >trips.csv
    jq -e '.unroutable == 0 and (.matrix | (.asked - .trips | fabs) < 1)' report.json
    awk -F, 'function zone(x, y) { return int(y / 200 + 0.5) * 5 + int(x / 200 + 0.5) + 1 }
        function add(from, to, trips) { left[from "-" to] += trips; left[from "-"] += trips; left["-" to] += trips }
        NR == FNR { if (NR > 1) add($1, $2, $3); next }
        { add(zone($3, $4), zone($5, $6), -1) }
        END { for (key in left) if (left[key] ^ 2 > 0.999) { print key, left[key]; exit 1 } }' matrix.csv trips.csv
    (($(cut -d, -f 3,4 trips.csv | sort -u | wc -l) > 200)) || fail "the trips start at few places"
    trips --threads 2 | cmp - trips.csv
    ! trips --seed 2 | cmp -s - trips.csv || fail "the seed changes nothing"
}

test_every_form_of_a_matrix_gives_the_same_trips() {
    make_town
    printf 'from,to,trips\n1,7,2.5\n7,1,3\n1,20,1.5\n' >matrix.csv
    trips >clean
    expect_equal "$(wc -l <clean)" 7
    local form
    for form in 'Trips from 1 to 20\r\n\r\nDestination;Origin;Flow\r\n1;07;3\r\n20,0;1;1,5\r\n7;1;2,5\r\n' \
        'o,d,trips (veh/h)\n1,7,2.5\n7,1,3\n1,20,1.5\n7,7,0\nTotal,,7\n' \
        ',1,7,20,Total\n1,-,2.5,1.5,4\n7,3,,0,3\nTotal,3,2.5,1.5,7\n' \
        'from\\to\tname\t20\t1\t7\n7\tMill\t0\t3\t0\n1\tFord\t1.5\t0\t2.5\n'; do
        printf '%b' "$form" >matrix.csv
        trips | cmp - clean
    done
}

test_periods_kinds_and_profiles() {
    make_town
    printf 'from,to,trips,begin,end,kind\n1,20,8,8:00,8:30,\n1,20,4,8:30,9:30,van\n5,16,2,7:00,8:00,truck\n' >matrix.csv
    # shellcheck disable=SC2016
    local by_time='int($2 / 1800) ":" $7 $8'
    expect_equal "$(trips | count_by "$by_time")" '14:truck=1 15:truck=1 16:car=8 17:carvan=2 18:carvan=2'
    expect_equal "$(trips --from 8:15 --to 9:00 --scale 2 | count_by "$by_time")" '16:car=8 17:carvan=4'
    printf 'from,to,trips,kind\n1,20,70,\n5,16,30,\n5,16,4,truck\n' >matrix.csv
    printf 'begin,end,share,kind\n8:00,8:30,3,\n7:00,7:30,1,\n9:00,9:30,1,truck\n' >profile.csv
    expect_equal "$(trips --profile profile.csv | count_by "$by_time")" '14:car=25 16:car=75 18:truck=4'
    expect_equal "$(trips --profile profile.csv --from 8:00 --to 8:30 | count_by "$by_time")" '16:car=75'
    expect_equal "$(trips --from 8:00 | count_by "$by_time")" '16:car=50 16:truck=2 17:car=50 17:truck=2'
    printf 'from,to,trips/h,begin,end\n1,20,12,8:00,8:15\n' >matrix.csv
    expect_equal "$(trips | count_by "$by_time")" '16:car=3'
}

test_points_and_zones_beyond_the_map() {
    make_town
    printf '%s\n' id,x,y,radius mill,400,600,50 gate,-400,200, east,4000,900, farther,9000,0, park,-250,420, \
        moon,900000,0, >zones.csv
    printf '%s\n' from,to,trips mill,east,9 gate,east,8 east,farther,3 mill,moon,2 east,gate,7 >matrix.csv
    ZONES=zones.csv trips --report report.json >trips.csv 2>stderr
    expect_equal "$(jq -c '.matrix | [.trips, .left_out[], .zones[].match]' report.json)" \
        '[24,2,3,0,"own_roads","border","outside","outside","unused","none"]'
    expect_in stderr 'a zone matches no road, and its trips are left out ("moon" is 898'
    expect_in stderr '"east" is 29'
    awk -F, '/^mill/ && ($3 - 400) ^ 2 + ($4 - 600) ^ 2 > 2500 || /^gate/ && $3 > -380 || /^east/ && $3 < 1180 ||
        /-east/ && $5 < 1180 || /-gate/ && $5 > -380 { print; exit 1 }' trips.csv
    printf 'from,to,trips\npark,mill,3\n' >matrix.csv
    sed -i 's/^park.*/park,100,300,20/' zones.csv
    ZONES=zones.csv trips --report report.json >trips.csv
    expect_equal "$(wc -l <trips.csv)" 3
    jq '. + [{id: "park", geometry: {type: "Polygon", coordinates: [[[80, 280], [120, 280], [120, 320]]]}}] |
        map(.properties.id //= "park")' zones.geojson >more.geojson
    printf 'from,to,trips\npark,1,3\n' >matrix.csv
    ZONES=more.geojson trips 2>stderr >trips.csv
    expect_in stderr 'a zone has no road, and uses the nearest ("park" is 7'
}

test_a_zone_whose_road_is_cut_off_borrows_another() {
    make_town
    roadexport --metres town.road | jq '.features += [{geometry: {type: "LineString", coordinates: [[950, 500], [950, 700]]}}]' |
        sketch2road --metres --side right 2>/dev/null | cellify -o town.road
    printf 'id,x,y,radius\nisland,950,600,100\nmill,0,0,\n' >zones.csv
    printf 'from,to,trips\nisland,mill,2\nisland,island,1\n' >matrix.csv
    # shellcheck disable=SC2016
    expect_equal "$(ZONES=zones.csv trips 2>stderr | count_by '$1 ":" ($3 > 900)')" \
        'island-island.0:1=1 island-mill.0:0=1 island-mill.1:0=1'
    expect_in stderr 'cut off from the rest'
}

test_zones_in_a_projected_shapefile_are_those_in_degrees() {
    osm2graph --side right "$TESTDATA/town.osm" | cellify -o town.road
    jq '.features |= map(select(.geometry.type == "Polygon") | .properties |= {Area: .id, OBJECTID: 1})' \
        "$TESTDATA/zones.geojson" >zones.geojson
    cp "$TESTDATA"/inputs/zones.* .
    printf 'from,to,trips\norchard,centre,6\nmeadow,church,5\n' >matrix.csv
    expect_error 1 'feature 1: it has no id, only Area, OBJECTID' tripfit town.road --matrix matrix.csv --zones zones.geojson
    trips --zone-id area >clean
    ZONES=zones.shp trips --zone-id area | cmp - clean
    rm -f zones.prj
    ZONES=zones.shp trips --zone-id area --source-crs EPSG:25832 | cmp - clean
    jq '.features |= map(.id = .properties.Area | .geometry.coordinates[0] |= map(reverse))' zones.geojson >swapped.geojson
    expect_error 1 'no zone is on this map' tripfit town.road --matrix matrix.csv --zones swapped.geojson
}

test_faults_are_named() {
    make_town
    local fit=(tripfit town.road --matrix matrix.csv --zones zones.geojson -o out.road) text cause
    while IFS='|' read -r text cause; do
        printf '%b' "$text" >matrix.csv
        expect_error 1 "$cause" "${fit[@]}"
        expect_no_file out.road
    done <<'END'
from,to,trips\n1,21,4\n|line 2, column to: zones.geojson has no zone "21"
,1,2,21\n1,0,1,4\n|line 2, column 4: zones.geojson has no zone "21"
,1,2\n1,0\n|line 2, column 3: the row ends before this column
1,2,4\n2,1,3\n|first row is no header
from,to,cars\n1,2,4\n|there is no column trips
from,to,trips\n1,2,-4\n|-4 is no number of trips
from,to,trips\n1,2,0\n|it has no trips
from,to,trips,kind\n1,2,4,tram\n|"tram" is not a kind
from,to,trips,begin,end\n1,2,4,23:00,1:00\n|count on from 24:00
from,to,trips\n1,2,4e7\n2,1,4e7\n|a run can have 50000000
END
    printf 'from,to,trips\n1,2,4\n' >matrix.csv
    printf 'begin,end,share\n0,100,1\n50,200,1\n' >profile.csv
    expect_error 1 'the intervals of lines 2 and 3 overlap' "${fit[@]}" --profile profile.csv
    expect_error 2 'need each other' tripfit town.road --matrix matrix.csv
    expect_error 2 'must be after --from' "${fit[@]}" --from 9:00 --to 8:00
}
