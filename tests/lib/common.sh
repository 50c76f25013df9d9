# What every suite can use. The working folder is the checkout.

checkout=$PWD
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
export CARGO_TARGET_DIR=$target
runner=() as_root=()
[ "$EUID" = 0 ] || as_root=(sudo --preserve-env)

step() { printf -- '-- %s (at %d s)\n' "$1" "$SECONDS"; }

fail() {
    echo "$1" >&2
    exit 1
}

# Builds the programs with the features that `cargo test` gives them, so nothing is compiled twice.
build_programs() { cargo test --locked --no-run --quiet; }

# Prints each ignored test as "NAME LABEL". A label is the name of a suite, a colon and a reason.
list_ignored_tests() {
    local listed names
    listed=$(cargo test --locked --quiet --tests -- --list --ignored) || return
    mapfile -t names < <(sed -n 's/: test$//p' <<<"$listed")
    [ ${#names[@]} -gt 0 ] || fail "cargo lists no ignored test."
    # Only a run prints the labels. It runs none of these tests, as they are ignored.
    cargo test --locked --quiet --tests -- --format pretty --color never --exact "${names[@]}" |
        sed -nE 's/^test ([^ ]+) .*\.\.\. ignored(, )?/\1 /p'
}

# run_ignored_tests SUITE THREADS [WORD...]: runs the tests that are labelled with that suite.
run_ignored_tests() {
    local suite=$1 threads=$2 listed names
    shift 2
    build_programs
    listed=$(list_ignored_tests)
    mapfile -t names < <(awk -v label="$suite:" '$2 == label { print $1 }' <<<"$listed" |
        grep -F -f <(printf '%s\n' "$@"))
    [ ${#names[@]} -gt 0 ] || fail "No test of the suite $suite matches '$*'."
    cargo test --locked --quiet --tests --no-fail-fast "${runner[@]}" -- \
        --format pretty --test-threads "$threads" --ignored --exact "${names[@]}" |
        sed -uE '/^(running 0 tests|test result: ok\. 0 passed.*)?$/d'
}

# run_tests_as_root [COMMAND...]: from here on the test programs run as root, through that command.
# Cargo itself does not, so the build stays the user's.
run_tests_as_root() {
    runner=(--config "target.'cfg(unix)'.runner = [$(printf "'%s'," "${as_root[@]}" env "$@")]")
}
