# shellcheck shell=bash
# simrun's saved states.

make_town() {
    osm2graph --side right "$TESTDATA/town.osm" | cellify "$@"
}

# resumes NETWORK TIME OPTION...: saving changes no output, and a run resumed with or without its options has them all.
resumes() {
    local network=$1 options=("${@:3}") way
    simrun "${options[@]}" --unroutable whole.csv --summary whole.json "$network" -o whole.traj
    simrun "${options[@]}" --save-at "$2" --state run.state "$network" | cmp - whole.traj
    for way in "${options[*]}" ''; do
        # shellcheck disable=SC2086 # they are several words
        simrun $way --resume run.state --unroutable rest.csv --summary rest.json "$network" | cmp - whole.traj
        cmp rest.csv whole.csv
        diff <(grep -v step_seconds rest.json) <(grep -v step_seconds whole.json)
    done
}

test_a_resumed_run_has_the_bytes_of_a_whole_one() {
    make_town -o town.road
    resumes town.road 10:00:00 --trips 5
    resumes town.road 0:08:20 --trips 900 --preset mixed --set car.headway=1.3 --every 0.5 --end 600 --compress
    resumes town.road 33.3 --trips 60 --walkers 9 --set demand.period=60 --focus 10.002,50.002,150 --seed 4 --end 80
    resumes "$TESTDATA/v1/shared.road" 0 --trips 9 --walkers 9 --set demand.period=20 --end 40
}

test_a_warm_up_is_run_once_and_left_out_of_the_trajectories() {
    make_town -o town.road
    simrun --trips 200 --end 300 --save-at 300 --state warm.state --summary - town.road >/dev/null
    expect_status 0 simrun --resume warm.state town.road -o rest.traj
    expect_in stderr 'the trajectories begin where the state was saved'
    simrun --trips 200 town.road | traj2csv --from 300 | cmp - <(traj2csv rest.traj)
}

test_a_killed_run_goes_on_from_its_last_state() {
    make_town -o town.road
    local job=(simrun --trips 300 --save-every 400 --state run.state town.road)
    # A closed pipe kills it after its last state, as it begins to write.
    simrun --trips 300 town.road -o whole.traj
    "${job[@]}" | head -c 1 >/dev/null || true
    "${job[@]}" --resume run.state | cmp - whole.traj
    expect_no_file nothing
}

test_a_state_that_does_not_fit_is_refused() {
    make_town -o town.road
    simrun --trips 20 --end 30 --save-at 10 --state run.state town.road -o run.traj
    sed '/Orchard Way/s/v="30"/v="29"/' "$TESTDATA/town.osm" |
        osm2graph --side right | cellify -o slower.road
    refused() { expect_error 1 "$1" simrun --resume "${@:2}" -o out.traj && expect_no_file out.traj; }
    refused 'run.state: the state was saved with another network' run.state slower.road
    refused 'with another demand' run.state --seed 2 town.road
    refused 'with other parameters' run.state --set car.headway=2 town.road
    refused 'with another model' run.state --model gipps town.road
    refused 'run.traj: is not the saved state of a run' run.traj town.road
    head -c -50 run.state >short.state
    refused 'short.state' short.state town.road
    { head -c 2000 run.state && printf 'damage' && tail -c +2007 run.state; } >damaged.state
    refused 'damaged.state' damaged.state town.road
    refused 'use that one, or run again' "$TESTDATA/inputs/old.state" town.road
    expect_error 2 '--state names the file' simrun --save-at 5 town.road -o out.traj
    expect_error 2 'two outputs' simrun --save-at 5 --state out.traj town.road -o out.traj
    expect_error 1 'nowhere/run.state' simrun --save-at 1e6 --state nowhere/run.state town.road -o out.traj
}
