# shellcheck shell=bash
# The Python module over the shared library, as they are installed. A build with a sanitizer has neither.

# Installs them, and leaves the town's network in town.road.
install_module() {
    [[ -f $KERB_BIN/../public/libkerb.so.0 ]] || exit 0
    MAKEFLAGS='' make --silent -C "$ROOT" --old-file=all BUILD="${KERB_BIN%/bin}" install DESTDIR="$PWD/stage" PREFIX=/opt/kerb
    prefix=$PWD/stage/opt/kerb
    PYTHONPATH=$(echo "$prefix"/lib/python3*/site-packages)
    export PYTHONPATH OPENBLAS_NUM_THREADS=1
    ln -s "$prefix/share/kerb/testdata" .
    osm2graph testdata/town.osm | cellify -o town.road
}

test_the_page_and_the_example_run_on_a_library_with_only_the_public_names() {
    install_module
    grep -oP '^[a-z].*\K\bkerb_\w+(?=\()' "$prefix/include/kerb.h" | sort >declared
    nm --dynamic --defined-only "$prefix/lib/libkerb.so.0" | awk '{ print $3 }' | sort | diff declared -
    "$ROOT/scripts/tests/run-examples" "$prefix/share/man/man3/kerb-python.3" >said
    expect_in said "$(simrun --trips 500 --summary - town.road | jq .mean_trip_seconds) s a trip"
    "$prefix/share/kerb/scripts/examples/max_pressure.py" >said
    awk '/600 of 600 arrived/ { stood[n++] = $(NF - 3) } END { exit !(n == 2 && stood[1] < 0.75 * stood[0]) }' said ||
        fail "max pressure is no better: $(cat said)"
}

test_the_module() {
    install_module
    "${PYTHON:-/usr/bin/python3}" -B "$ROOT/scripts/tests/python_module.py"
}
