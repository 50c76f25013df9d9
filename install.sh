#!/bin/sh
# Builds and installs Flauth for this user, and on a terminal goes on to a first code.
set -eu
# With a token, flauthctl would refuse all that follows.
unset FLAUTH_TOKEN

# flauthctl comes before flauth-cli, on which the flauthctl of release 0.1.0 depends.
PROGRAMS="flauthd flauthctl flauth-cli flauth-tray flauth-native-host"
WINDOW=flauth-desktop

usage() {
    cat <<END
Usage: install.sh [--prefix DIR] [--from PATH] [--desktop | --no-desktop] [--uninstall]

  --prefix DIR  install under DIR (default: ~/.local)
  --from PATH   take the programs from a release archive or a folder, and build nothing
  --no-desktop  leave out the window and the picker, as is done on Linux with no display
  --desktop     install them all the same
  --uninstall   remove the programs, the launcher entry, the shortcut and the service; the vault stays
END
}

say() { printf '%s\n' "$*" >&2; }
fail() { say "install.sh: $*"; exit 1; }
misuse() { usage >&2; exit 2; }

# An upgrade over SSH keeps a window that is there.
choose_window() {
    if [ -z "$window" ] && [ "$(uname)" = Linux ] && [ -z "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ] &&
        [ ! -e "$prefix/bin/$WINDOW" ]; then
        say "There is no display here, so the window is left out. To have it, add --desktop."
        window=--no-desktop
    fi
}

# On two cores; docs/performance.md has the measurements.
say_build_time() {
    if [ "$window" = --no-desktop ]; then minutes=5; else minutes=9; fi
    say "Building Flauth. The first time, that takes about $minutes minutes on two cores, and less on more."
}

# Sets `from` to the folder with the programs.
find_programs() {
    here=$(cd "$(dirname "$0")" && pwd)
    if [ -f "$from" ]; then
        unpack "$from"
    elif [ -z "$from" ] && [ -f "$here/Cargo.toml" ]; then
        say_build_time
        from=$("$here/packaging/compile" "$window")
    elif [ -z "$from" ]; then
        from=$here/bin
    fi
}

unpack() {
    sums=$(dirname "$1")/SHA256SUMS
    if [ -f "$sums" ]; then
        sum=$(if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi <"$1")
        grep -q "^${sum%% *} " "$sums" || fail "the checksum of $1 is not in $sums. Download it again"
    else
        say "There is no SHA256SUMS beside the archive, so it is not checked."
    fi
    unpacked=$(mktemp -d)
    trap 'rm -rf "$unpacked"' EXIT
    tar -xzf "$1" -C "$unpacked" --strip-components 1
    from=$unpacked/bin
}

install_programs() {
    for program in $PROGRAMS; do
        [ -x "$from/$program" ] || fail "$from has no $program"
    done
    if [ "$window" != --no-desktop ] && [ ! -x "$from/$WINDOW" ]; then
        [ -z "$window" ] || fail "$from has no $WINDOW"
        say "$from has no $WINDOW, so the window is left out."
        window=--no-desktop
    fi
    if [ "$window" != --no-desktop ]; then
        PROGRAMS="$PROGRAMS $WINDOW"
    elif [ -e "$prefix/bin/$WINDOW" ]; then
        "$ctl" shortcut uninstall || :
        rm "$prefix/bin/$WINDOW"
    fi
    mkdir -p "$prefix/bin"
    for program in $PROGRAMS; do
        # By rename, so that a program that is running is left undisturbed.
        install -m 755 "$from/$program" "$prefix/bin/.$program.new"
        # With the mark of a download, macOS refuses to run it.
        [ "$(uname)" != Darwin ] || xattr -d com.apple.quarantine "$prefix/bin/.$program.new" 2>/dev/null || :
        mv -f "$prefix/bin/.$program.new" "$prefix/bin/$program"
    done
    "$ctl" manuals "$prefix/share"
    add_launcher || say "Going on without an entry in the list of applications."
    say "Installed Flauth in $prefix/bin."
}

# Under the prefix only if desktops look there, or if this installs for other users.
add_launcher() {
    [ "$(uname)" != Darwin ] || add_application
    [ "$(uname)" = Linux ] || return 0
    case ${SUDO_USER:+sudo}:${XDG_DATA_DIRS:-/usr/local/share:/usr/share}: in
        sudo:* | *:"$prefix/share":* | *:"$prefix/share/":*) "$ctl" launcher install "$prefix/share" ;;
        *) "$ctl" launcher install ;;
    esac
}

# The least that macOS lists as an application.
add_application() {
    remove_application
    [ "$window" != --no-desktop ] && [ ! -e "$application" ] || return 0
    mkdir -p "$application/Contents/MacOS"
    quoted=$(printf '%s' "$prefix/bin/$WINDOW" | sed "s/'/'\\\\''/g")
    printf "#!/bin/sh\nexec '%s'\n" "$quoted" >"$application/Contents/MacOS/Flauth"
    chmod 755 "$application/Contents/MacOS/Flauth"
}

# Only ours: the phone app's makers may have one of that name.
remove_application() {
    ! grep -qs "bin/$WINDOW'\$" "$application/Contents/MacOS/Flauth" || rm -r "$application"
}

start_service() {
    # A daemon from an earlier install must not serve the new programs.
    "$ctl" stop
    if [ "$(uname)" = Darwin ] || systemctl --user show-environment >/dev/null 2>&1; then
        "$ctl" service install || say "Going on without the service: the daemon starts on demand."
    else
        say "No service manager runs for this login, so the daemon starts on demand."
    fi
}

first_code() {
    "$ctl" status --json | grep -q '"uninitialized"' || return 0
    if [ "$window" != --no-desktop ] && [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ]; then
        say "Next: open Flauth from your list of applications. Or here: flauthctl init, then flauthctl add."
    elif [ -t 0 ] && [ -t 2 ]; then
        say ""
        "$ctl" init
        say "Add a first account now, or just press Enter to do it later."
        "$ctl" add || :
    else
        say "Next: flauthctl init, then flauthctl add."
    fi
}

uninstall() {
    [ -x "$ctl" ] || fail "Flauth is not installed in $prefix. Give the --prefix that you installed with"
    "$ctl" service uninstall || :
    "$ctl" browser uninstall || :
    "$ctl" shortcut uninstall || :
    if [ "$(uname)" = Linux ]; then
        "$ctl" launcher uninstall || :
        "$ctl" launcher uninstall "$prefix/share" || :
    else
        remove_application
    fi
    "$ctl" stop || :
    for program in $PROGRAMS $WINDOW; do
        rm -f "$prefix/bin/$program"
    done
    rm -f "$prefix"/share/man/man1/flauthctl*.1 "$prefix/share/bash-completion/completions/flauthctl" \
        "$prefix/share/zsh/site-functions/_flauthctl" "$prefix/share/fish/vendor_completions.d/flauthctl.fish"
    say "Removed Flauth from $prefix. Your vault and settings are untouched."
}

prefix=${HOME:-}/.local from='' window='' action=install
while [ $# -gt 0 ]; do
    case $1 in
        --prefix) [ $# -gt 1 ] || misuse; prefix=$2; shift ;;
        --prefix=*) prefix=${1#*=} ;;
        --from) [ $# -gt 1 ] || misuse; from=$2; shift ;;
        --desktop | --no-desktop) window=$1 ;;
        --uninstall) action=uninstall ;;
        -h | --help) usage; exit ;;
        *) misuse ;;
    esac
    shift
done
case $prefix in /*) ;; *) prefix=$PWD/$prefix ;; esac
ctl=$prefix/bin/flauthctl application=${HOME:-}/Applications/Flauth.app

if [ $action = uninstall ]; then
    uninstall
    exit
fi
choose_window
find_programs
install_programs
if [ -n "${SUDO_USER:-}" ]; then
    say "Next, as yourself: flauthctl service install, flauthctl init, flauthctl add."
    exit
fi
start_service
first_code
case :$PATH: in
    *:"$prefix/bin":*) ;;
    *) say "To run flauthctl by name, add $prefix/bin to your PATH." ;;
esac
