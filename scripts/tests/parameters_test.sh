# shellcheck shell=bash
# Presets, parameter files and --set, as simrun takes them.

make_town() {
    osm2graph --side right "$TESTDATA/town.osm" | cellify -o town.road
}

test_the_specification_has_the_live_defaults() {
    cp "$ROOT/formats/parameters.md" page.md
    "$ROOT/scripts/package/parameter-tables" page.md
    diff "$ROOT/formats/parameters.md" page.md ||
        fail 'formats/parameters.md is stale: run scripts/package/parameter-tables'
}

test_a_listing_reads_back_to_the_same_run() {
    make_town
    simrun --preset animation,mixed --set car.headway=1.37 --list-params -o site.ini
    simrun --params site.ini --list-params | cmp - site.ini
    simrun --preset animation,mixed --set car.headway=1.37 --trips 30 town.road | traj2csv >flags.csv
    simrun --params site.ini --trips 30 town.road | traj2csv | cmp - flags.csv
}

test_presets_then_files_then_assignments_wherever_they_stand() {
    printf '[truck]\nshare = 7\n[bus]\nshare = 8\n' >site.ini
    expect_equal "$(simrun --set bus.share=9 --params site.ini --preset mixed --list-params | grep '^share' | sed -n 1,4p | xargs)" \
        'share = 0.85 share = 7 share = 9 share = 0.07'
}

test_a_parameter_reaches_the_vehicles_and_the_provenance() {
    make_town
    echo 'car.length = 3.9' | simrun --params - --trips 5 town.road -o run.traj
    expect_equal "$(traj2csv --columns length run.traj | uniq | xargs)" 'length 3.9'
    roadinfo run.traj >summary
    expect_in summary car.length=3.9
}

test_a_bad_flag_is_misuse_and_a_bad_file_is_bad_input() {
    expect_error 2 'the nearest is car.headway' simrun --set car.hedway=1 --list-params
    expect_error 2 'its range is 1 to 18.75 m' simrun --set truck.length=19 --list-params
    expect_error 2 'there is no preset "rush"' simrun --preset rush --list-params
    printf '[car]\nheadway = 1,2\n' >site.ini
    expect_error 1 'site.ini: line 2: car.headway' simrun --params site.ini --list-params -o listing.ini
    expect_no_file listing.ini
}
