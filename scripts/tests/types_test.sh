# shellcheck shell=bash
# Types of vehicle, from a parameter file to every output.

make_town() {
    osm2graph --side right "$TESTDATA/town.osm" | cellify -o town.road
}

long_run() {
    simrun --set car.share=0 --set articulated_truck.share=1 --set articulated_bus.share=1 \
        --set demand.period=60 --trips 8 "$@" town.road
}

test_a_type_of_ones_own_is_listed_recorded_and_written() {
    make_town
    printf '[type Tour Coach]\nclass = bus\nlength = 13.5\nshare = 1\n[car]\nshare = 0\n' >site.ini
    simrun --params site.ini --list-params -o listing.ini
    simrun --params listing.ini --list-params | cmp - listing.ini
    simrun --params listing.ini --trips 3 town.road -o run.traj
    expect_equal "$(traj2csv --columns kind,type,length,articulation run.traj | uniq | xargs)" \
        'kind,type,length,articulation bus,Tour_Coach,13.5,'
    expect_equal "$(trajstat run.traj | grep -c ',Tour_Coach$')" 3
    roadinfo run.traj >summary
    expect_in summary type.Tour_Coach.class=bus
}

test_a_misspelt_type_is_an_error() {
    expect_error 2 'the nearest is articulated_bus.share' simrun --set articulated_buss.share=1 --list-params
    expect_error 2 'articulated_bus.hitch is 10.5 m' simrun --set articulated_bus.length=10 --list-params
}

test_a_trailer_is_where_it_is_whatever_the_frames_and_the_threads() {
    make_town
    long_run --every 0.5 --threads 1 | traj2csv --columns t,id,x,y,trailer | grep -v '^[0-9]*\.5,' | sort >often.csv
    long_run --every 1 --threads 3 | traj2csv --columns t,id,x,y,trailer | sort | cmp - often.csv
    awk -F, '$1 != "t" { off = ($8 - $9 - $5 + 900) % 360 - 180; if (off * off > 0.001) exit 1; bent += $5 * $5 > 400 }
        END { exit !bent }' often.csv || fail 'the articulation is not the angle between the units, or is never 20 degrees'
}

test_the_exports_show_both_units() {
    make_town
    long_run -o run.traj
    roadexport run.traj -o run.glb
    expect_equal "$(grep -aoE '"name": ?"hitch"' run.glb | wc -l)" 8
    roadexport --format fcd run.traj -o run.xml
    expect_in run.xml 'type="articulated_truck"'
}
