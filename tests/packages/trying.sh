# Packs the programs, installs each package outside the checkout, and uses it as a new user would.

SECRET=NNSXG5DSMVWC2NBS

enter_scratch_folder() {
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    cd "$work" || exit
}

as_new_user() {
    env -i HOME="$work/home" PATH=/usr/bin:/bin XDG_RUNTIME_DIR="$work/home" \
        DBUS_SESSION_BUS_ADDRESS=unix:path=/nonexistent DBUS_SYSTEM_BUS_ADDRESS=unix:path=/nonexistent "$@"
}

# try WHAT FOLDER
try() (
    ctl=$2/flauthctl
    mkdir -p home/.config/chromium
    trap 'as_new_user "$ctl" stop; rm -rf home' EXIT
    printf '[lock]\ngrace = "1h"\n' | install -D /dev/stdin home/.config/flauth/config.toml
    echo "correct horse" | as_new_user "$ctl" init --stdin >/dev/null 2>&1
    echo "otpauth://totp/GitHub:ana?secret=$SECRET" | as_new_user "$ctl" add - >/dev/null 2>&1
    before=$(date +%s)
    code=$(as_new_user "$ctl" get github)
    oathtool --totp --base32 --now "@$before" --window 1 $SECRET | grep -x "$code" >/dev/null
    as_new_user "$ctl" service install 2>/dev/null
    grep -qF "ExecStart=\"$2/flauthd\"" home/.config/systemd/user/flauthd.service
    as_new_user "$ctl" browser install >/dev/null
    grep -qF "$2/flauth-native-host" home/.config/chromium/NativeMessagingHosts/*.json
    test -s home/.local/share/flauth/extension/manifest.json
    echo "ok: $1"
)

# The packages are in dist.
try_archive() {
    local archive
    archive=$(echo "$work"/dist/*.tar.gz)
    tar -xzf "$archive"
    as_new_user ./flauth-*/install.sh --prefix "$work/unpacked" 2>said </dev/null
    grep -q "no display here, so the window is left out" said
    test ! -e unpacked/bin/flauth-desktop
    as_new_user unpacked/bin/flauthctl stop
    rm -r ./flauth-*
    try "the unpacked archive" "$work/unpacked/bin"

    as_new_user "$checkout/install.sh" --from "$archive" --prefix "$work/archive" --desktop 2>/dev/null </dev/null
    as_new_user archive/bin/flauth-desktop --version >/dev/null
    try "install.sh --from the archive" "$work/archive/bin"
    echo >>"$archive"
    if as_new_user "$checkout/install.sh" --from "$archive" --prefix "$work/damaged" 2>refusal; then
        fail "install.sh took a damaged archive."
    fi
    grep -q checksum refusal
}

try_unpacked_deb() {
    local file
    dpkg-deb --extract dist/*.deb deb
    for file in usr/lib/systemd/user/flauthd.socket usr/share/man/man1/flauthctl.1.gz \
        usr/share/bash-completion/completions/flauthctl usr/share/applications/app.flauth.window.desktop \
        usr/bin/flauth-desktop usr/share/icons/hicolor/scalable/apps/flauth.svg; do
        test -s "deb/$file"
    done
    grep -qx Icon=flauth deb/usr/share/applications/app.flauth.window.desktop
    grep -q '"/usr/bin/flauth-native-host"' deb/etc/chromium/native-messaging-hosts/*.json
    grep -q allowed_extensions deb/usr/lib/mozilla/native-messaging-hosts/*.json
    try "the unpacked .deb" "$work/deb/usr/bin"
}
