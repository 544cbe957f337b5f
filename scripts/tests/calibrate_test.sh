# shellcheck shell=bash
# calibrate: on tracks whose parameters are known, and in batches.
# shellcheck source=scripts/tests/calibration-runs.sh
. "$ROOT/scripts/tests/calibration-runs.sh"

QUICK=(--fit "pedestrian.relaxation,pedestrian.from_pedestrian" --effort 4)

few_walkers() {
    make_square
    cross_square 15 -o walk.traj
}

# holds FILE CONDITION
holds() {
    jq -e "$2" "$1" >/dev/null || fail "$2 does not hold of $(jq -c . "$1" | head -c 2000)"
}

test_drivers_are_recovered() {
    drive_town "$TESTDATA/town.osm" idm 60 >town.traj
    calibrate --model idm --starts 1 --effort 10 --report fit.json town.traj -o fit.ini \
        --set junction.node.7.follow_up.roundabout=3 2>stderr
    recovered fit.json "${DRIVERS[@]}"
    expect_in stderr 'cannot determine a parameter (car.desired_speed)'
    holds fit.json '.kinds.car | (.held_out | .model < .interactions_off / 3 and .interval[0] < .model) and
        (.parameters["car.headway"] | .interval[0] < .value and .value < .interval[1] and .interval[1] < 1.6)'
    simrun --params fit.ini --list-params >listed
    expect_in listed 'junction node 7'
    expect_in listed "headway = $(jq '.values["car.headway"]' fit.json)"
    calibrate --model idm --per-driver --starts 1 --effort 1 --bootstrap 40 --report each.json --validate each.svg town.traj >each.ini
    holds each.json '(.drivers | length) == .kinds.car.fitted.agents and .validation.car.speed.ks_distance < 0.2'
    expect_in each.ini headway_spread
}

test_walkers_are_recovered_round_an_obstacle() {
    make_square '{"type": "Feature", "properties": {"role": "obstacle", "radius": 1.5},
                  "geometry": {"type": "Point", "coordinates": [10, 10]}}'
    cross_square 40 --preset uniform --set pedestrian.noise=0 -o walk.traj
    calibrate --desired-speed fit --fit pedestrian.relaxation,pedestrian.from_pedestrian --starts 1 --effort 20 --report fit.json \
        walk.traj >fit.ini
    recovered fit.json "${WALKERS[@]}"
    # Strength trades against range along a narrow valley, which the search must follow to its end.
    holds fit.json '.values["pedestrian.from_pedestrian_strength"] / 3 - 1 | fabs < 0.05'
    traj2csv walk.traj | csv2traj -o bare.traj
    calibrate --evaluate --desired-speed fit --params fit.ini bare.traj >open.json
    calibrate --evaluate --desired-speed fit --params fit.ini --scene square.road bare.traj >walled.json
    jq -s 'map(.kinds.pedestrian.held_out.model)' open.json walled.json >both.json
    holds both.json '.[1] < .[0] / 2'
}

# People cross a line of cars, and some wait long for a gap.
wary_street() {
    echo '{"type": "Feature", "properties": {"role": "area"},
           "geometry": {"type": "Polygon", "coordinates": [[[0, 0], [60, 0], [60, 20], [0, 20], [0, 0]]]}}' |
        sketch2road --metres | cellify -o street.road
    awk -v OFS=, 'BEGIN {
        print "id,depart,kind,from_x,from_y,to_x,to_y"
        for (i = 0; i < 40; i++) {
            print "car" i, 5 * i, "car", 4, 10, 56, 10
            print "walker" i, 5 * i + 3 * sin(i) + 5, "pedestrian", 25 + i % 10, 3, 25 + i % 7, 17
        }
    }' >trips.csv
    simrun --demand trips.csv --every 0.1 "$@" street.road
}

test_a_fit_is_balanced_against_a_free_run() {
    wary_street --set pedestrian.wary_share=0.4 -o street.traj
    local options=(--effort 2 --sample 60 --bootstrap 40 street.traj) shard
    calibrate "${options[@]}" --report whole.json >whole.ini
    holds whole.json '.values["pedestrian.wary_share"] > 0.1 and (.free_run | length == 2 and all(.[]; .arrived == 1 and
        (.simulated.speed / .observed.speed - 1 | fabs) < 0.05 and (.simulated.standing - .observed.standing | fabs) < 0.04))'
    for shard in 1 2; do
        calibrate "${options[@]}" --threads 1 --shard $shard/2 -o $shard.shard
    done
    calibrate --merge ./?.shard | cmp - whole.ini
    calibrate "${options[@]}" --set pedestrian.wary_share=0 --set area_car.desired_speed=7 --report held.json >held.ini 2>stderr
    holds held.json '.values["pedestrian.wary_share"] == 0 and .values["area_car.desired_speed"] == 7'
    expect_in stderr 'stand as much as was observed (pedestrian)'
}

test_short_tracks_of_one_kind_keep_their_own_speed() {
    awk 'BEGIN {
        print "t,id,kind,x,y"
        for (i = 0; i < 12; i++)
            for (tick = 0; tick <= 30; tick++)
                print 5 * i + tick / 10 "," i ",car," 0.6 * tick ",0"
    }' | csv2traj | calibrate --effort 2 --bootstrap 40 --report fit.json >fit.ini 2>stderr
    holds fit.json '(.values["area_car.desired_speed"] / 6 - 1 | fabs) < 0.03 and (.kinds | keys) == ["car"] and
        all(.warnings[]; test("cannot determine|constant velocity"))'
}

test_the_steering_walker_is_fitted() {
    few_walkers
    calibrate --model steering --effort 5 --report fit.json walk.traj >fit.ini
    holds fit.json '.kinds.pedestrian.fitted | .model < .starting_values'
    expect_in fit.ini turn_rate
}

test_predictions_and_validation() {
    printf 't,id,x,y\n0,"a,b",0,0\n1,"a,b",1,0\n4,"a,b",4,0\n' | csv2traj --max-gap 5 -o line.traj
    expect_equal "$(calibrate --evaluate --predictions - line.traj)" $'id,t,x,y\n"a,b",0.4,1.9000,0.0000\n"a,b",1.9,3.4000,0.0000'
    few_walkers
    calibrate --evaluate --desired-speed max "${WALKERS[@]}" --validate check.png walk.traj >check.json
    holds check.json '.validation.pedestrian | .arrived == 15 and (.speed | .simulated.mean / .observed.mean - 1 | fabs) < 0.1'
    expect_equal "$(head -c 4 check.png | tail -c 3)" PNG
}

test_a_scan_finds_its_least_cell_and_a_bound_is_named() {
    few_walkers
    calibrate --grid 5 --report scan.json --heat-map scan.pdf walk.traj >scan.ini
    holds scan.json '(.grid.errors | flatten | length == 25) and (.grid.errors | flatten | min) / .kinds.pedestrian.fitted.model > 0.999'
    expect_in scan.pdf %PDF
    calibrate --fit pedestrian.relaxation=2:3 --effort 10 walk.traj >bound.ini 2>stderr
    expect_in stderr 'at its bound (pedestrian.relaxation)'
    expect_in bound.ini 'relaxation = 2 '
}

test_threads_shards_and_budgets_change_no_byte() {
    few_walkers
    local options=("${QUICK[@]}" --starts 5 walk.traj) shard
    calibrate "${options[@]}" --threads 1 --report whole.json >whole.ini
    calibrate "${options[@]}" --threads 3 | cmp - whole.ini
    for shard in 1 2 3 0; do
        calibrate "${options[@]}" --shard $shard/4 -o $shard.shard
    done
    calibrate --merge --report merged.json ./?.shard | cmp - whole.ini
    cmp merged.json whole.json
    calibrate "${options[@]}" --budget 0 --checkpoint saved --report early.json >early.ini
    holds early.json '.complete == false and .evaluations == 5'
    calibrate "${options[@]}" --checkpoint saved --report resumed.json | cmp - whole.ini
    cmp resumed.json whole.json

    expect_error 1 'shard 4/4 is missing' calibrate --merge [123].shard
    expect_error 1 'give each once' calibrate --merge ./?.shard 2.shard
    calibrate "${options[@]}" --seed 2 --shard 4/4 -o other
    expect_error 1 'differs from 1.shard in its seed' calibrate --merge [123].shard other
    sed 's/"objective":0/"objective":1/' 0.shard >other
    expect_error 1 'other: it is damaged' calibrate --merge [123].shard other
    expect_error 1 'not a shard or a checkpoint' calibrate "${options[@]}" --checkpoint whole.json
    cmp whole.json merged.json
}

test_a_run_holds_its_lock_until_it_is_killed() {
    few_walkers
    echo precious >site.ini
    mkfifo slow
    calibrate slow -o site.ini &
    # It opens its input only once it has the lock.
    exec 3>slow
    expect_error 1 'site.ini.lock: another run holds this lock' calibrate walk.traj -o site.ini
    kill -KILL $!
    wait $! || true
    expect_equal "$(cat site.ini)" precious
    calibrate "${QUICK[@]}" walk.traj -o site.ini
    expect_in site.ini relaxation
    expect_no_file site.ini.lock
}

test_a_run_that_is_told_to_stop_removes_its_locks() {
    mkfifo slow
    calibrate slow --checkpoint saved.json -o site.ini &
    exec 3>slow
    expect_equal "$(echo ./*.lock)" './saved.json.lock ./site.ini.lock'
    kill -TERM $!
    wait $! || true
    expect_no_file site.ini.lock
    expect_no_file saved.json.lock
}

test_gnu_parallel_spreads_shards_and_seeds() {
    few_walkers
    export PARALLEL_HOME=$PWD
    "$ROOT/scripts/batch/batch-parallel" -j 2 calibrate 2 'my {} fit' walk.traj "${QUICK[@]}"
    calibrate "${QUICK[@]}" walk.traj | cmp - 'my {} fit/result.ini'
    "$ROOT/scripts/batch/batch-parallel" simrun 2 runs square.road --demand people.csv
    simrun --demand people.csv --seed 2 square.road | cmp - runs/seed-2.traj
    expect_equal "$(cut -d, -f1,4 runs/summaries.csv | xargs)" 'seed,arrived 1,15 2,15'
    expect_error 1 'some parts failed' "$ROOT/scripts/batch/batch-parallel" calibrate 1 bad square.road
    "$ROOT/scripts/batch/batch-parallel" calibrate 2 scan walk.traj --fit pedestrian.relaxation,pedestrian.radius \
        --heat-map scan.svg --grid 2
    expect_in scan.svg '</svg>'
}

test_a_job_that_slurm_refuses_has_no_logs_to_point_to() {
    touch town.road
    printf '#!/bin/sh\necho "sbatch: invalid partition" >&2\nexit 1\n' >sbatch && chmod +x sbatch
    PATH=$PWD:$PATH expect_error 1 'no part was started' "$ROOT/scripts/batch/batch-slurm" simrun 2 runs town.road
    expect_not_in stderr .log
}

test_the_fitted_presets_bring_everyone_home() {
    make_square
    cross_square 15 --preset hbs-street --summary walk.json -o walk.traj
    holds walk.json '.arrived == 15'
    osm2graph "$TESTDATA/town.osm" | cellify | simrun --preset ngsim --trips 30 --summary drive.json -o drive.traj
    holds drive.json '.arrived == 30'
}

test_bad_usage_and_tracks_that_do_not_suit() {
    few_walkers
    expect_error 2 'the nearest is pedestrian.relaxation' calibrate --fit pedestrian.relaxaton walk.traj
    expect_error 2 'cannot be fitted under the model idm' calibrate --model idm --fit pedestrian.radius walk.traj
    expect_error 2 'write LOW:HIGH' calibrate --fit pedestrian.radius=0:5 walk.traj
    expect_error 2 'is not I/N' calibrate --shard 5/4 walk.traj
    expect_error 2 'give --grid too' calibrate --heat-map scan.png walk.traj
    expect_error 1 'no vehicle follows another' calibrate --model idm walk.traj
    expect_error 1 'too few tracks' calibrate --fit area_car.relaxation walk.traj
}
