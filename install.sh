#!/bin/sh
# Builds and installs Flauth for this user, and on a terminal goes on to a first code.
set -eu
# With a token, flauthctl would refuse all that follows.
unset FLAUTH_TOKEN

PROGRAMS="flauthd flauthctl flauth-tray flauth-native-host flauth-cli"

usage() {
    cat <<END
Usage: install.sh [--prefix DIR] [--from PATH] [--uninstall]

  --prefix DIR  install under DIR (default: ~/.local)
  --from PATH   take the programs from a release archive or a folder, and build nothing
  --uninstall   remove the programs, the launcher entry and the service; the vault stays
END
}

say() { printf '%s\n' "$*" >&2; }
fail() { say "install.sh: $*"; exit 1; }
misuse() { usage >&2; exit 2; }

# Sets `from` to the folder with the programs.
find_programs() {
    here=$(cd "$(dirname "$0")" && pwd)
    if [ -f "$from" ]; then
        unpack "$from"
    elif [ -z "$from" ] && [ -f "$here/Cargo.toml" ]; then
        from=$("$here/packaging/compile")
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
    [ "$(uname)" = Linux ] || return 0
    case ${SUDO_USER:+sudo}:${XDG_DATA_DIRS:-/usr/local/share:/usr/share}: in
        sudo:* | *:"$prefix/share":* | *:"$prefix/share/":*) "$ctl" launcher install "$prefix/share" ;;
        *) "$ctl" launcher install ;;
    esac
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
    if [ -t 0 ] && [ -t 2 ]; then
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
    if [ "$(uname)" = Linux ]; then
        "$ctl" launcher uninstall || :
        "$ctl" launcher uninstall "$prefix/share" || :
    fi
    "$ctl" stop || :
    for program in $PROGRAMS; do
        rm -f "$prefix/bin/$program"
    done
    rm -f "$prefix"/share/man/man1/flauthctl*.1 "$prefix/share/bash-completion/completions/flauthctl" \
        "$prefix/share/zsh/site-functions/_flauthctl" "$prefix/share/fish/vendor_completions.d/flauthctl.fish"
    say "Removed Flauth from $prefix. Your vault and settings are untouched."
}

prefix=${HOME:-}/.local from='' action=install
while [ $# -gt 0 ]; do
    case $1 in
        --prefix) [ $# -gt 1 ] || misuse; prefix=$2; shift ;;
        --prefix=*) prefix=${1#*=} ;;
        --from) [ $# -gt 1 ] || misuse; from=$2; shift ;;
        --uninstall) action=uninstall ;;
        -h | --help) usage; exit ;;
        *) misuse ;;
    esac
    shift
done
case $prefix in /*) ;; *) prefix=$PWD/$prefix ;; esac
ctl=$prefix/bin/flauthctl

if [ $action = uninstall ]; then
    uninstall
    exit
fi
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
