# shellcheck shell=bash
# make install, uninstall and dist, and the installed library. scripts/checks/check-install tries the slow ways.

# It builds nothing, so the tools are the ones under test.
make_kerb() {
    MAKEFLAGS='' make --silent -C "$ROOT" --old-file=all BUILD="${KERB_BIN%/bin}" "$@"
}

stage() {
    make_kerb install DESTDIR="$PWD/stage" PREFIX=/opt/kerb
    prefix=$PWD/stage/opt/kerb
    export PATH=$prefix/bin:$PATH PKG_CONFIG_PATH=$prefix/lib/pkgconfig PKG_CONFIG_SYSROOT_DIR=$PWD/stage
    ln -s "$prefix/share/kerb/testdata" .
}

test_the_pages_program_builds_on_only_the_public_names_and_agrees_with_the_tools() {
    stage
    expect_equal "$(ls "$prefix/include")" kerb.h
    grep -oP '^[a-z].*\K\bkerb_\w+(?=\()' "$prefix/include/kerb.h" | sort >declared
    nm --defined-only --extern-only "$prefix/lib/libkerb.a" | awk 'NF == 3 && $3 !~ /^__/ { print $3 }' | sort | diff declared -
    "$ROOT/scripts/tests/run-examples" "$prefix/share/man/man3/libkerb.3" >said
    (($(wc -l <fastest.c) <= 30)) || fail 'the program is over 30 lines'
    osm2graph testdata/town.osm | cellify | simrun --preset mixed --set car.headway=1.3 --trips 200 |
        traj2csv --columns all >tools.csv
    traj2csv --columns all run.traj | cmp - tools.csv
    expect_in said '200 arrived under control'
    expect_equal "$(head -n 1 said)" "$(awk -F, 'NR > 1 && $8 > most { most = $8 }
        END { printf "200 arrived, the fastest at %.2f m/s", most }' tools.csv)"
    expect_equal "kerb (Kerb) $(pkg-config --modversion kerb)" "$(simrun --version | sed s/simrun/kerb/)"
}

test_the_library_takes_each_setting_as_simrun_does_in_any_locale() {
    stage
    cat >run.c <<'END'
#include <kerb.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
int main(int argc, char **argv)
{
    double numbers[32];
    for (int i = 2; i < argc; i += 2)
        numbers[i] = atof(argv[i]);
    struct kerb *kerb = kerb_create();
    bool ok = setlocale(LC_NUMERIC, "comma") && kerb_read_network(kerb, "town.graph");
    for (int i = 2; ok && i < argc; i += 2)
        ok = numbers[i] ? kerb_set_number(kerb, argv[i - 1] + 2, numbers[i]) : kerb_set_text(kerb, argv[i - 1] + 2, argv[i]);
    ok = ok && kerb_simulate(kerb, "-") && strcmp(localeconv()->decimal_point, ",") == 0;
    kerb_free(kerb);
    return !ok;
}
END
    # shellcheck disable=SC2046,SC2086 # each is several words
    ${CC:-cc} ${CFLAGS:-} run.c $(pkg-config --cflags --libs kerb) -o run
    mkdir locales
    printf 'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n' >comma
    printf '<code_set_name> ANSI_X3.4-1968\nCHARMAP\n<U002C> \\x2c\nEND CHARMAP\n' >charmap
    localedef --quiet --force -f ./charmap -i ./comma locales/comma || true
    osm2graph testdata/town.osm -o town.graph
    cellify town.graph -o town.road
    echo 'car.length = 3.9' >site.ini
    local options
    while read -ra options; do
        (use_locales "$PWD/locales" && ./run "${options[@]}") | traj2csv >library.csv
        simrun "${options[@]}" town.road | traj2csv | cmp - library.csv || fail "${options[*]}"
    done <<'END'

--demand testdata/trips.csv --params site.ini --model gipps --step 0.25 --every 2 --seed 7 --threads 1
--walkers 20 --walk steering --inflow 60 --end 120
--model nasch --density 0.01 --end 30
END
}

test_the_batch_scripts_run_from_both_of_their_installed_paths() {
    stage
    osm2graph testdata/town.osm | cellify -o town.road
    local folder
    for folder in scripts scripts/batch; do
        PARALLEL_HOME=$PWD "$prefix/share/kerb/$folder/batch-parallel" simrun 1 "${folder#*/}" town.road --trips 5
        expect_equal "$(cut -d, -f1,4 "${folder#*/}/summaries.csv" | xargs)" 'seed,arrived 1,5'
        expect_error 2 'usage: batch-slurm' "$prefix/share/kerb/$folder/batch-slurm"
        expect_in "$prefix/share/kerb/$folder/crontab.example" calibrate
    done
}

test_uninstall_leaves_only_what_is_not_kerbs() {
    local staged="$PWD/a b"
    mkdir -p "$staged/my tools/bin"
    touch "$staged/my tools/bin/other"
    (umask 077 && make_kerb install DESTDIR="$staged" PREFIX='/my tools')
    expect_equal "$(find "$staged" ! -perm -o=r)" ''
    expect_in "$staged/my tools/lib/pkgconfig/kerb.pc" 'prefix=/my\ tools'
    [[ -f "$staged/my tools/share/kerb/formats/stream.md" && -f "$staged/my tools/share/man/man1/simrun.1" ]]
    make_kerb uninstall DESTDIR="$staged" PREFIX='/my tools'
    expect_equal "$(find "$staged" ! -type d -o -name kerb)" "$staged/my tools/bin/other"
    expect_error 2 'absolute paths' make_kerb install DESTDIR="$staged" PREFIX=here
}

# offered WORD...: what completes the last of them.
offered() {
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    _kerb "$1" "${*: -1}" "${*: -2:1}"
    echo "${COMPREPLY[*]}"
}

test_completion_offers_each_tools_own_options_and_choices() {
    stage
    # shellcheck source=scripts/package/kerb.bash
    . "$prefix/share/bash-completion/completions/cellify"
    expect_equal "$(complete -p | grep -c _kerb)" "$(find "$KERB_BIN" -type f | wc -l)"
    expect_equal "$(offered cellify --sh)" '--shared-street --shared-speed'
    expect_equal "$(offered roadinfo --json --o)" --output
    expect_equal "$(offered simrun --model id)" 'idm-plus idm idm-relaxed'
    expect_equal "$(offered simrun --walk = st)" steering
    expect_equal "$(offered osm2graph --side =)" 'right left'
    expect_equal "$(offered calibrate --set car.head)" 'car.headway= car.headway_spread='
    expect_equal "$(offered simrun -o -)$(offered simrun --demand '')$(offered simrun to)" ''
}

test_the_tarball_holds_the_source_and_packs_itself_again() {
    local tarball
    tarball=$(make_kerb dist BUILD="$PWD/first")
    tar -xzf "$tarball"
    expect_equal "$(LC_ALL=C ls kerb-*/)" "$(printf '%s\n' Makefile README.md cmd formats lib man scripts testdata)"
    MAKEFLAGS='' make --silent -C kerb-*/ dist BUILD="$PWD/second"
    diff <(tar -tvzf "$tarball" | sort) <(tar -tvzf second/*.tar.gz | sort)
}
