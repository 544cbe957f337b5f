# shellcheck shell=bash
# What every pipeline test may use. scripts/tests/run-tests loads this file and then the test's own, in an empty
# directory, with the tools on PATH and with ROOT, TESTDATA and KERB_BIN set.
set -Eeuo pipefail
shopt -s inherit_errexit
trap 'echo "${BASH_SOURCE[0]##*/}:$LINENO: failed: $BASH_COMMAND" >&2' ERR

# fail MESSAGE
fail() {
    echo "$*" >&2
    exit 1
}

# expect_equal ACTUAL EXPECTED
expect_equal() {
    [[ $1 == "$2" ]] || fail "expected '$2', but got '$1'"
}

# expect_in FILE TEXT
expect_in() {
    grep -qF -- "$2" "$1" || fail "expected '$2' in $1, which begins: $(head -c 1000 "$1")"
}

# expect_not_in FILE TEXT
expect_not_in() {
    [[ -f $1 ]] || fail "there is no file $1"
    ! grep -qF -- "$2" "$1" || fail "did not expect '$2' in $1"
}

# expect_no_file PATH: nor an unfinished output in the test's directory.
expect_no_file() {
    [[ ! -e $1 ]] || fail "$1 was left behind"
    [[ -z $(find . -name '.kerb-*.part') ]] || fail "a temporary file was left behind"
}

# has_begun_output PID: it has a file open in this directory that is not yet in its place.
has_begun_output() {
    compgen -G '.kerb-*.part' >/dev/null || [[ $(find "/proc/$1/fd" -lname '*/#* (deleted)' 2>/dev/null) ]]
}

# expect_status STATUS COMMAND...: what it prints is left in the files stdout and stderr.
expect_status() {
    local expected=$1 status=0
    shift
    "$@" >stdout 2>stderr || status=$?
    ((status == expected)) || fail "'$*' gave status $status, not $expected: $(head -c 1000 stderr)"
}

# expect_error STATUS TEXT COMMAND...: the command ends with that status, and its message holds the text.
expect_error() {
    expect_status "$1" "${@:3}"
    expect_in stderr "$2"
}

# use_locales DIRECTORY: glibc's newlocale leaks its own copy of LOCPATH, which is no leak of Kerb's.
use_locales() {
    echo leak:__argz_add_sep >glibc.leaks
    export LOCPATH=$1 LSAN_OPTIONS=suppressions=$PWD/glibc.leaks:print_suppressions=0
}
