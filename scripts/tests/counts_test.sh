# shellcheck shell=bash
# tripfit --counts and trajstat --counts: from counted flows to trips, and back.

# Two two-way roads of 1.2 km cross at 0,0 without signals. The one from west to east has priority.
make_cross() {
    jq -n '[{properties: {highway: "primary", name: "Main"}, geometry: {type: "LineString", coordinates: [[-600, 0], [600, 0]]}},
        {properties: {highway: "tertiary", name: "Side"}, geometry: {type: "LineString", coordinates: [[0, -600], [0, 600]]}}]' |
        sketch2road --metres --side right | cellify -o cross.road
}

# counts ROW...
counts() {
    printf '%s\n' id,x,y,bearing,begin,end,count,kind,turn "$@" >counts.csv
}

# passing X FROM TO [KIND] <TRAJECTORIES: those who go east past that place on Main, from their tracks alone.
passing() {
    traj2csv --columns id,t,x,y,kind | tail -n +2 | sort -t, -k1,1 -k2,2n | awk -F, -v x="$1" -v from="$2" -v to="$3" -v kind="${4:-}" '
        $1 == id && last < x && $3 >= x && $4 ^ 2 < 25 && $2 >= from && $2 < to && (!kind || $5 == kind) { count++ }
        { id = $1; last = $3 } END { print count + 0 }'
}

# expect_near ACTUAL EXPECTED TOLERANCE
expect_near() {
    (($1 >= $2 - $3 && $1 <= $2 + $3)) || fail "expected $2 to within $3, but got $1"
}

test_each_interval_and_kind_is_met_where_and_when_it_was_counted() {
    make_cross
    counts a,300,0,east,8:00,8:15,60,, a,300,0,east,8:15,8:30,150,, a,300,0,east,8:00,8:30,20,truck, b,0,-300,N,8:00,8:30,40,,
    tripfit --counts counts.csv --report fit.json --threads 1 cross.road -o fitted.road
    simrun fitted.road -o run.traj
    expect_near "$(passing 300 28800 29700 <run.traj)" 60 4
    expect_near "$(passing 300 29700 30600 <run.traj)" 150 5
    expect_near "$(passing 300 28800 30600 truck <run.traj)" 20 2
    jq -e '.counts | .fit.geh_under_5 == 1 and all(.acceptance[]; .passes) and .prior.source == "map"' fit.json
    expect_equal "$(trajstat --counts counts.csv run.traj | tail -n +2 | cut -d, -f9 | sort -n | xargs)" \
        "$(jq '.counts.sites[].intervals[].modelled' fit.json | sort -n | xargs)"
    tripfit --counts counts.csv --threads 2 cross.road | cmp - fitted.road
    ! tripfit --counts counts.csv --seed 2 cross.road | simrun | cmp -s - run.traj || fail "the seed changes nothing"
}

test_turns_are_met_and_reach_the_roads_that_have_no_count() {
    make_cross
    counts w,-200,0,E,0,1800,50,,left w,-200,0,E,0,1800,200,,ahead w,-200,0,E,0,1800,30,,right \
        s,0,-200,N,0,1800,45,,right n,0,200,S,0,1800,0,,left
    tripfit --counts counts.csv cross.road | simrun -o run.traj
    expect_near "$(passing 30 0 1800 <run.traj)" 245 6
    expect_near "$(passing -30 0 1800 <run.traj)" 280 8
}

test_a_site_that_is_left_out_is_foretold_by_its_neighbours() {
    make_cross
    counts a,-450,0,E,0,3600,400,, b,-350,0,E,0,3600,400,, c,-250,0,E,0,3600,400,,
    tripfit --counts counts.csv --report fit.json --plot fit.svg cross.road -o fitted.road
    jq -e '.counts | .left_out.groups == 3 and (.sites[1].left_out - 400 | fabs) < 20' fit.json
    expect_in fit.svg '</svg>'
}

test_a_prior_changes_only_where_the_counts_need_it() {
    make_cross
    awk 'BEGIN { print "id,depart,from_x,from_y,to_x,to_y"
        for (i = 0; i < 100; i++) printf "main%d,%d,-590,-2,590,-2\nside%d,%d,2,-590,2,590\n", i, 17 * i, i, 17 * i }' >trips.csv
    counts a,-300,0,E,0,1800,160,,
    tripfit --demand trips.csv --counts counts.csv --report fit.json --write-trips fitted.csv cross.road | simrun -o run.traj
    expect_near "$(passing -300 0 1800 <run.traj)" 160 4
    expect_equal "$(grep -c '^side' fitted.csv) $(grep -c '^main' fitted.csv)" '100 100'
    jq -e '.counts.prior | .source == "demand" and .dropped == 0 and (.added - 60 | fabs) < 5' fit.json
    counts a,-300,0,E,0,1800,40,,
    tripfit --demand trips.csv --counts counts.csv --write-trips - cross.road >fitted.csv
    expect_equal "$(grep -c '^side' fitted.csv)" 100
    expect_near "$(grep -c '^main' fitted.csv)" 40 3
}

test_counts_that_cannot_be_met_are_named() {
    make_cross
    counts all,-200,0,E,0,1800,100,, l,-200,0,E,0,1800,100,,left a,-200,0,E,0,1800,200,,ahead fine,0,300,N,0,1800,150,,
    expect_error 0 'counts contradict each other' tripfit --counts counts.csv --report - cross.road
    jq -e '.counts.problems.contradictory | any(test("all")) and all(test("fine") | not)' stdout
    counts flood,-300,0,E,0,1800,2000,, fine,300,0,W,0,1800,150,,
    expect_error 0 'more than the network can carry' tripfit --counts counts.csv --report fit.json cross.road -o fitted.road
    jq -e '.counts | (.problems["over capacity"] | length == 1 and (.[0] | test("flood"))) and .sites[1].geh < 2' fit.json
    simrun --summary - fitted.road | jq -e '.arrived == .trips'
}

test_a_site_that_matches_no_road_is_named_with_its_distance() {
    make_cross
    counts a,-300,0,E,0,900,50,, field,-300,82,E,0,900,50,,
    expect_error 0 field tripfit --counts counts.csv --report - cross.road
    jq -e '.counts.unmatched | length == 1 and .[0].id == "field" and (.[0].distance_m - 80 | fabs) < 4' stdout
    sed -i 2d counts.csv
    expect_error 1 counts.csv tripfit --counts counts.csv cross.road -o result
    expect_no_file result
    counts a,-300,0,E,0,900,many,,
    expect_error 1 'line 2, column count' tripfit --counts counts.csv cross.road
    expect_error 2 'needs them' tripfit --plot fit.png cross.road
}

test_sumos_edge_data_and_turn_counts_are_met() {
    sumo2graph "$TESTDATA/crossroads.net.xml" | cellify -o bare.road
    echo '<data><interval begin="0" end="1800"><edge id="WC" entered="200"/>
        <edgeRelation from="WC" to="CN" count="35"/></interval></data>' >counts.xml
    tripfit --counts counts.xml bare.road | simrun | trajstat --counts counts.xml | tail -n +2 | cut -d, -f9 | sort -n >modelled
    expect_near "$(head -n 1 modelled)" 35 3
    expect_near "$(tail -n 1 modelled)" 200 5
}

test_counts_are_still_met_after_assignment() {
    osm2graph "$TESTDATA/town.osm" | cellify -o town.road
    tripfit --counts "$TESTDATA/counts.csv" --assign 3 --report - town.road |
        jq -e '.relative_gap < 0.1 and .counts.fit.mean_geh < 1 and .unroutable == 0'
}
