# shellcheck shell=bash
# The manual, the README and --help say what the tools do. The examples of libkerb(3) run in install_test.sh,
# and those of kerb-shared-street(7) in town_test.sh.

# run_pages PAGE...: each in a folder of its own.
run_pages() {
    local page
    for page; do
        mkdir "${page##*/}"
        ln -s "$TESTDATA" "${page##*/}/testdata"
        (cd "${page##*/}" && "$ROOT/scripts/tests/run-examples" "$page" >output)
    done
}

test_the_examples_of_the_readme_and_the_formats_run() {
    local pages
    mapfile -t pages < <(grep -l '^```sh' "$ROOT"/formats/*.md)
    run_pages "$ROOT/README.md" "${pages[@]}"
    expect_in README.md/tracks.csv lon,lat
    expect_in README.md/trips.csv delay_s
}

test_the_tutorial_runs_and_finds_what_it_says() {
    run_pages "$ROOT/man/tutorial.md" 2>said
    cd tutorial.md || exit
    expect_equal "$(awk -F, '$1 == "all" && $2 == "mean_stops" { print $8 < 0 }' output)" 1
    expect_equal "$(awk -F, '$1 == "all" && $2 == "mean_time_s" { print $7 * $8 < 0 }' output)" 1
    expect_in study/report.html '10 paired runs'
    expect_equal "$(awk -F, 'NR > 1 && $10 >= 5' study/results/geh.csv)" ''
    expect_not_in ../said unroutable
    MAKEFLAGS='' make -C study --question report.html tables
}

test_the_examples_of_every_page_run() {
    local pages
    mapfile -t pages < <(grep -lE '^\.(Bd -literal|Dl )' "$ROOT"/man/*.7 | grep -v /kerb-shared-street.7)
    run_pages "$ROOT"/man/*.1 "${pages[@]}"
    expect_in cellify.1/plans.ini 'max_green = 25'
    expect_in simrun.1/output lost_seconds
    expect_in traj2csv.1/output 60,
    expect_in calibrate.1/site.ini '[pedestrian]'
}

test_a_failing_example_is_noticed() {
    printf '.Bd -literal\nroadinfo missing.road | cat\ntrue\n.Ed\n' >page.1
    expect_error 1 missing.road "$ROOT/scripts/tests/run-examples" page.1
    echo 'No examples.' >page.md
    expect_error 1 'has no examples' "$ROOT/scripts/tests/run-examples" page.md
}

# These name the user's own files, so each name gets a stand-in.
test_the_examples_of_help_run() {
    cp "$TESTDATA"/town.* "$TESTDATA"/{bypass.geojson,scheme.ini} .
    cp "$TESTDATA"/crossroads.* . && cp crossroads.sumocfg city.sumocfg
    osm2graph town.osm | tee town.graph | cellify | tee before.road after.road >town.road
    simrun --trips 50 town.road | tee before.traj after.traj >run.traj
    sketch2road --into town.road bypass.geojson |
        roadfit --dem "$TESTDATA/hills.asc" --terrain hills.tif --terrain-cell 20 -o /dev/null
    roadexport --layer buildings town.road -o woods.shp
    gzip <"$TESTDATA/tracks/corridor.txt" >corridor.txt.gz
    csv2traj --fps 25 --homography "$TESTDATA"/tracks/{corners,camera}.csv | tee other-day.traj | traj2csv >observed.csv
    local tool
    for tool in "$KERB_BIN"/*; do
        "$ROOT/scripts/tests/run-examples" "${tool##*/}" >output
    done
}

flags_of_help() {
    "$1" --help | sed -nE '/^Example:/q; s/^  (-(.), )?--([a-z0-9-]+).*/\2\n-\3/p' | grep . | sort -u
}

# Those that head an item of a list.
flags_of_page() {
    grep '^\.It .*Fl ' "$1" | sed 's/\\-/-/g' | grep -oP '\bFl \K\S+' | sort -u
}

test_help_and_the_page_have_the_same_flags() {
    local tool
    for tool in "$KERB_BIN"/*; do
        flags_of_help "$tool" >help
        expect_in help -output
        flags_of_page "$ROOT/man/${tool##*/}.1" | diff help - || fail "${tool##*/}: < is only in --help, > only in its page"
    done
}

test_every_flag_that_the_manual_names_exists() {
    local tool
    for tool in "$KERB_BIN"/*; do
        flags_of_help "$tool"
    done | sort -u >flags
    expect_equal "$(sed 's/\\-/-/g' "$ROOT"/man/*.[1-9] | grep -oP '\bFl \K\S+' | sort -u | comm -13 flags - | xargs)" ''
}

test_every_page_is_listed_and_every_reference_leads_somewhere() {
    local page name section
    cd "$ROOT" || exit
    for page in man/*.[1-9]; do
        expect_in README.md "($page)"
        name=${page#man/}
        [[ $name == kerb.7 ]] || expect_in man/kerb.7 "Xr ${name%.*} ${name##*.}"
    done
    while read -r name section; do
        [[ -f man/$name.$section ]] || fail "there is no page $name($section)"
    done < <(grep -ohP '\bXr \K\S+ [1-9]' man/*.[1-9] | sort -u)
    while read -r name; do
        compgen -G "$name" >/dev/null || fail "the manual names $name, which does not exist"
    done < <(grep -ohP '(?<![\w/])(formats|scripts|testdata)/[\w*/.-]*[\w/]' README.md man/*.[1-9] formats/*.md | sort -u)
}

test_the_librarys_page_has_every_public_function() {
    grep -oP '^[a-z].*\K\bkerb_\w+(?=\()' "$ROOT/lib/public/kerb.h" | sort >declared
    expect_in declared kerb_simulate
    sed -n '/^\.Sh DESCRIPTION/q; s/^\.Fn \([a-z_]*\).*/\1/p' "$ROOT/man/libkerb.3" | sort | diff declared -
}
