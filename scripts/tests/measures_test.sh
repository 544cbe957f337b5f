# shellcheck shell=bash
# What trajstat says of junctions, and of two sides that differ. Long Street runs east from node 2 to a signal at node 1,
# by way of node 6, 43 m before it.

SIDE_ROAD='<way id="99"><nd ref="7"/><nd ref="6"/><tag k="highway" v="residential"/><tag k="name" v="Side Road"/></way>'
BYPASS='<way id="98"><nd ref="6"/><nd ref="7"/><nd ref="5"/><tag k="highway" v="residential"/></way>'
# In place of Long Street's last two parts: the way to the signal is shut, so traffic must go round by the north.
ONE_WAY='<way id="103"><nd ref="1"/><nd ref="6"/><tag k="highway" v="secondary"/><tag k="oneway" v="yes"/></way>'
ONE_WAY+='<way id="104"><nd ref="1"/><nd ref="3"/><tag k="highway" v="secondary"/></way>'

# network NAME [SED]: the map, as the script changes it, in NAME.road.
network() {
    printf '[node 1]\nmode = fixed\nphase1.green = E W\nphase1.max_green = 20\nphase2.green = N S\nphase2.max_green = 52\n' \
        >plans.ini
    sed "${2:-}" "$TESTDATA/inputs/signal.osm" | osm2graph --side right | cellify --plans plans.ini -o "$1.road"
}

# eastwards CARS SECONDS: so many, so far apart, in trips.csv.
eastwards() {
    awk -v cars="$1" -v gap="$2" 'BEGIN { print "id,depart,from_lon,from_lat,to_lon,to_lat"
        for (i = 0; i < cars; i++) printf "%d,%d,9.991,50,10.005,50\n", i, i * gap }' >trips.csv
}

# rows CONDITION [VALUE]: prints a value of each row of a CSV on standard input for which an awk condition holds. v[NAME] is a cell.
rows() {
    awk -F, "NR == 1 { split(\$0, names); next } { for (i in names) v[names[i]] = \$i } $1 { print ${2:-1} }"
}

sum() {
    awk '{ sum += $1 } END { print sum }'
}

# expect_between NUMBER LOW HIGH
expect_between() {
    awk -v x="$1" -v low="$2" -v high="$3" 'BEGIN { exit !(x != "" && x + 0 >= low && x + 0 <= high) }' ||
        fail "expected $2 to $3, but got '$1'"
}

test_turning_flows_add_up_to_link_flows() {
    osm2graph "$TESTDATA/town.osm" | cellify | simrun --trips 200 --preset mixed --set demand.period=200 --end 300 -o run.traj
    local options ring
    for options in '' '--warm-up 61 --to 200.5' '--kind truck,bus'; do
        # shellcheck disable=SC2086
        trajstat --measure turns $options run.traj >turns.csv && trajstat --measure links $options run.traj >links.csv
        rows 1 'v["from_link"], v["vehicles"]' <turns.csv | awk '{ sum[$1] += $2 } END { for (l in sum) if (sum[l]) print l, sum[l] }' |
            sort >turned
        # A roundabout's ring lies within 20 m of its middle.
        ring='(v["x_m"] + 150) ^ 2 + (v["y_m"] + 117) ^ 2 < 500'
        rows "v[\"left\"] && !($ring)" 'v["link"], v["left"]' <links.csv | sort >left
        (($(wc -l <left) > 20)) || fail "too few links"
        expect_equal "$(comm -13 turned left)" ''
    done
    expect_equal "$(trajstat --measure turns --interval 7 run.traj | rows 1 'v["vehicles"]' | sum)" \
        "$(trajstat --measure junctions run.traj | rows 1 'v["vehicles"]' | sum)"
}

test_a_queue_through_a_side_road_belongs_to_the_signal() {
    eastwards 60 9
    network plain
    network side "s#<way id=\"101\">#$SIDE_ROAD&#"
    simrun --demand trips.csv plain.road | trajstat --measure turns >plain.csv
    simrun --demand trips.csv side.road | trajstat --measure turns >side.csv
    local signal='v["junction"] == 1 && v["vehicles"] == 60' delay queue
    read -r delay queue < <(rows "$signal" 'v["mean_delay_s"], v["queue95_m"]' <plain.csv)
    # Even arrivals in 60 s of red and 20 of green, at a saturation of 0.85, wait 29 s; the queue reaches 8 cars.
    expect_between "$delay" 27 38
    expect_between "$queue" 42 65
    expect_between "$(rows "$signal" "v[\"mean_delay_s\"] - $delay" <side.csv)" -4 4
    expect_between "$(rows "$signal" "v[\"queue95_m\"] - $queue" <side.csv)" 0 25
    expect_between "$(rows 'v["junction"] == 6 && v["vehicles"] == 60' 'v["mean_delay_s"]' <side.csv)" 0 3
}

# The side road also moves the origin of the map's CRS, and renumbers the links.
test_links_and_junctions_match_across_a_change() {
    eastwards 20 20
    network before "s#<way id=\"101\">#$SIDE_ROAD&#"
    network after
    simrun --demand trips.csv before.road -o before.traj
    simrun --demand trips.csv after.road -o after.traj
    expect_error 0 '2 only before, 0 only after' trajstat --measure links --compare before.traj after.traj
    expect_equal "$(rows 'v["quantity"] == "left"' 'v["street"] ":" v["before"] ":" v["after"] ":" v["only"]' <stdout | sort | xargs)" \
        'Long Street:0:0: Long Street:20:20: Side Road:0:0:before Side Road:0:0:before'
    expect_equal "$(trajstat --measure junctions --compare after.traj before.traj |
        rows 'v["quantity"] == "vehicles"' 'v["junction"] ":" v["before"] ":" v["after"] ":" v["only"]' | xargs)" '1:20:20: 6:0:20:after'
    expect_equal "$(trajstat --measure turns --compare before.traj after.traj |
        rows 'v["quantity"] == "vehicles" && v["after"] > 0' 'v["junction"], v["turn"], v["change"]')" '1 ahead 0'
    expect_between "$(trajstat --route -300,-72,450,-72 --compare before.traj after.traj |
        rows 'v["stage"] == "all" && v["quantity"] == "distance_m"' 'v["after"]')" 749 751
    expect_error 1 'after.traj: is not on the network of before.traj' trajstat --before before.traj --before after.traj after.traj
}

test_delay_is_measured_against_the_same_free_flow_time() {
    eastwards 10 40
    network base "s#<way id=\"101\">#$BYPASS&#"
    network slow "s#<way id=\"101\">#$BYPASS&#; s/v=\"50\"/v=\"30\"/"
    sed "s#<way id=\"101\">#$BYPASS$ONE_WAY&#; "'s#<nd ref="6"/><nd ref="1"/><nd ref="3"/>#<nd ref="6"/>#' \
        "$TESTDATA/inputs/signal.osm" | osm2graph --side right | cellify -o diverted.road
    local side
    for side in base slow diverted; do
        simrun --demand trips.csv $side.road -o $side.traj
    done
    for side in slow diverted; do
        trajstat --compare base.traj $side.traj >change.csv
        local time
        time=$(rows 'v["kind"] == "all" && v["quantity"] == "mean_time_s"' 'v["change"]' <change.csv)
        expect_between "$time" 20 200
        expect_between "$(rows 'v["kind"] == "all" && v["quantity"] == "mean_delay_s"' "v[\"change\"] - $time" <change.csv)" -1 1
    done
    # 1,000 m take 48 s longer at 30 km/h, for each of 10 cars.
    expect_between "$(trajstat --measure streets --compare base.traj slow.traj |
        rows 'v["street"] == "Long Street" && v["quantity"] == "delay_s"' 'v["change"]')" 300 650
}

test_trips_on_one_side_only_are_marked() {
    network plain
    eastwards 3 10
    simrun --demand trips.csv plain.road -o before.traj
    sed -i 's/^1,10,.*/1,10,10,49.998,10,50.002/; s/^2,/other,/' trips.csv
    simrun --demand trips.csv plain.road -o after.traj
    expect_error 0 'join different places' trajstat --measure trips --compare before.traj after.traj
    expect_equal "$(rows 'v["quantity"] == "time_s"' 'v["id"] ":" v["only"]' <stdout | sort | xargs)" \
        '0: 1:after 1:before 2:before other:after'
}

test_seeds_give_intervals() {
    eastwards 20 10
    network base
    network slow 's/v="50"/v="48"/'
    mkdir base slow other
    local seed time='v["kind"] == "all" && v["quantity"] == "mean_time_s"' paired
    for seed in 1 2 3; do
        simrun --demand trips.csv --seed $seed base.road -o base/$seed.traj
        simrun --demand trips.csv --seed $seed slow.road -o slow/$((4 - seed)).traj
        simrun --demand trips.csv --seed 1$seed base.road -o other/$seed.traj
    done
    expect_error 0 '3 and 3 paired runs' trajstat --before base --after slow
    expect_equal "$(head -n 1 stdout)" kind,quantity,before,after,change,change_percent,change_low,change_high,runs_needed
    trajstat --threads 1 --before base/1.traj --before base/2.traj --before base/3.traj --after slow/ | cmp - stdout
    paired=$(trajstat --before base --after base/3.traj --after base/1.traj --after base/2.traj |
        rows "$time" 'v["change_low"], v["change_high"]')
    expect_equal "$paired" '0.00 0.00'
    expect_error 0 'more seeds are needed to settle them' trajstat --before base --after other
    expect_in stderr independent
    expect_equal "$(rows "$time" '(v["change_low"] < 0 && v["change_high"] > 0)' <stdout)" 1
    expect_error 0 'more seeds are needed on each side' trajstat --before base/1.traj slow/1.traj
    expect_error 0 'has seed 1 again' trajstat --before base --before base/1.traj --after slow
    expect_error 1 'has no files that end in .traj' trajstat --before . --after slow
    expect_error 2 '--after needs --before' trajstat --after slow
    expect_error 2 'base/2.traj: is on neither side' trajstat --before base/1.traj base/2.traj --after slow
}

test_a_route_is_a_street_or_points() {
    eastwards 10 20
    network plain
    simrun --demand trips.csv plain.road -o run.traj
    expect_error 0 'nobody drove some stage' trajstat --route 'long street' run.traj
    expect_equal "$(rows 'v["stage"] == "all"' 'v["route"], v["vehicles"]' <stdout | sort | xargs)" \
        'Long Street eastbound 10 Long Street westbound 0'
    expect_between "$(trajstat --lonlat --route 9.992,50,9.996,50 run.traj | rows 'v["stage"] == 1' 'v["distance_m"]')" 286 288
    expect_error 1 "did you mean 'Long Street'" trajstat --route Long run.traj
    expect_error 2 'two or more points' trajstat --route 1,2 run.traj
}

test_the_report_opens_in_a_browser() {
    local name='<script>alert(1)<i>&amp;"=1+1' seed
    local rename='s/Long Street/\&lt;script\&gt;alert(1)\&lt;i\&gt;\&amp;amp;\&quot;=1+1/'
    eastwards 20 10
    network base "$rename; s#<way id=\"101\">#$SIDE_ROAD&#"
    network slow "$rename; s/v=\"50\"/v=\"30\"/"
    mkdir base "$name"
    for seed in 1 2 3; do
        simrun --demand trips.csv --seed $seed base.road -o base/$seed.traj
        simrun --demand trips.csv --seed $seed slow.road -o "$name/$seed.traj"
    done
    roadview --before base --after "$name" --route "$name" --title "$name" -o report.html
    expect_in report.html 'which is beyond the noise'
    expect_in report.html 'Links only in base'
    node "$ROOT/scripts/tests/read_report.js" report.html "$name"
}

# colours SVG: those that its lines have, in per cent of red, green and blue.
colours() {
    grep -oP 'stroke[:=]"?rgb\(\K[^)]*' "$1" | tr -d '% ' | awk -F, '{ printf "%.0f,%.0f,%.0f\n", $1, $2, $3 }' | sort -u
}

test_pictures_of_changes_turns_and_signals() {
    local red=96,21,17 green=11,86,42
    network plain
    eastwards 10 20
    simrun --demand trips.csv plain.road -o few.traj
    eastwards 20 10
    simrun --demand trips.csv plain.road -o many.traj
    roadview --compare few.traj --hide legend many.traj -o more.svg
    roadview --compare many.traj --hide legend few.traj -o fewer.svg
    expect_equal "$(colours more.svg | awk -F, '$1 > $3 + 30 { red++ } $3 > $1 + 30 { blue++ } END { print (red > 0), blue + 0 }')" '1 0'
    expect_equal "$(colours fewer.svg | awk -F, '$1 > $3 + 30 { red++ } $3 > $1 + 30 { blue++ } END { print red + 0, (blue > 0) }')" '0 1'
    roadview --chart time-space --street 'Long Street' --agents kind many.traj -o waves.svg
    expect_equal "$(colours waves.svg | grep -cxE "$red|$green")" 2
    roadview --chart turns many.traj -o turns.svg
    roadview --chart turns --junction 1 many.traj --format svg | cmp - turns.svg
    roadview --chart turns --lonlat 10.0001,50 few.traj --format svg >other.svg
    ! cmp -s turns.svg other.svg || fail "the diagram does not follow the traffic"
    expect_error 1 "no junction with traffic is called '77'" roadview --chart turns --junction 77 many.traj -o result.png
    expect_error 2 '--route is for a report' roadview --route 'Long Street' many.traj -o result.png
    expect_error 2 'shows one run' roadview --chart speed --compare few.traj many.traj -o result.png
    expect_no_file result.png
}
