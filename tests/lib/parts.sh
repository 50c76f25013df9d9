# The real parts that several suites need: Debian 12's packages, and tools.

CARGO_DENY=0.22.2

TERMINAL=(oathtool faketime tmux zsh fish man-db strace procps)
KEYRING=(dbus libglib2.0-bin systemd gnome-keyring libsecret-tools python3-dbusmock)
TPM=(swtpm tpm2-tools)
FILES=(openssl qrencode zbar-tools librsvg2-bin python3-cryptography gnupg keepassxc)
X11=(xvfb xdotool xclip imagemagick fonts-dejavu-core)
WAYLAND=(sway wl-clipboard)
DIALOGS=(pinentry-gtk2 pinentry-curses pinentry-tty rofi suckless-tools fzf xfce4-panel)
WEBDAV=(rclone apache2-bin curl tinyproxy-bin microsocks)
# A window manager, a screen reader's bus, a text field to type into, and what the window loads.
DESK=(
    "${X11[@]}" openbox x11-xkb-utils at-spi2-core python3-gi gir1.2-atspi-2.0 gir1.2-gtk-3.0
    libxkbcommon-x11-0 libxcursor1 libxi6 fonts-wqy-microhei desktop-file-utils
)
BROWSERS=(chromium firefox-esr)

need_webdav_servers() {
    need_packages "${WEBDAV[@]}"
    need_python_packages "$target/webdav-servers" \
        copyparty==1.20.26 Jinja2==3.1.6 MarkupSafe==3.0.4 \
        WsgiDAV==4.4.1 defusedxml==0.7.1 json5==0.17.3 PyYAML==6.0.5 \
        cheroot==11.1.2 jaraco.functools==4.6.0 more-itertools==11.2.1
}

need_system_parts() {
    need_packages "${TERMINAL[@]}" "${KEYRING[@]}" "${TPM[@]}" "${FILES[@]}" "${X11[@]}" "${WAYLAND[@]}" "${DIALOGS[@]}"
    need_webdav_servers
}

need_root_parts() {
    need_packages "${KEYRING[@]}" "${TPM[@]}" "${DESK[@]}" strace python3 iproute2 openssh-client openssh-server
}

need_window_parts() {
    need_packages "${KEYRING[@]}" "${TPM[@]}" "${DESK[@]}" "${WAYLAND[@]}" \
        wtype zenity qrencode zbar-tools keepassxc procps
}

need_browser_parts() {
    need_packages "${BROWSERS[@]}" "${KEYRING[@]}" "${X11[@]}" openssl oathtool qrencode
    need_node_modules
}
