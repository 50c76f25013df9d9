# Builds the releases that today's programs are held to, from the git history.

# Oldest first. Each has a module in tests/outside.
RELEASES=(1d29b16 b8eabf5)

need_releases() {
    need_rust
    need_history "${RELEASES[@]}"
}

# Writes a release's source to $target/releases/RELEASE, and sets `tree` to that folder.
unpack_release() {
    tree=$target/releases/$1
    [ ! -d "$tree" ] || return 0
    rm -rf "$tree.new"
    mkdir -p "$tree.new"
    git archive "$1" | tar -x -C "$tree.new"
    mv "$tree.new" "$tree"
}

# cargo in `tree`. It takes today's compiled dependencies wherever they are the same.
#
# Cargo names what it builds by a crate's path inside the workspace, so it would take today's
# crates for the release's. A wrapper of the release's own keeps them apart.
release_cargo() {
    ln -sf "$(command -v env)" "$tree/env"
    (
        cd "$tree" || exit
        CARGO_BUILD_BUILD_DIR=$target CARGO_TARGET_DIR=$tree/target RUSTC_WORKSPACE_WRAPPER=$tree/env \
            cargo "$1" --locked --config 'profile.dev.package."*".debug-assertions=false' "${@:2}"
    )
}

# Builds one of the release's test programs, and its programs in $tree/target/debug. Prints its path.
build_release_test() {
    release_cargo test --quiet --no-run --test "$1" --message-format json-render-diagnostics |
        sed -nE "s|.*\"executable\":\"([^\"]*/deps/$1-[0-9a-f]+)\".*|\1|p" | grep .
}

# The next build of the release puts its own daemon back.
swap_in_todays_daemon() {
    ! cmp -s "$target/debug/flauthd" "$tree/target/debug/flauthd" ||
        fail "The daemon in $tree is today's already, so the release was not built."
    cp --remove-destination "$target/debug/flauthd" "$tree/target/debug"
}
