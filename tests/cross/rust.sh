# Debian's Rust builds for Windows and macOS. It comes with the source of std, so it needs no
# target from rustup, and works where only package registries can be reached.

WINDOWS=x86_64-pc-windows-gnu
MACOS=aarch64-apple-darwin

debian_rust=$target/debian-rust

need_cross_rust() {
    need_packages gcc libc6-dev gcc-mingw-w64-x86-64
    # Installed, these would push out the packages rustc and rustup.
    need_unpacked "$debian_rust" rustc-web cargo-web rust-web-clippy rust-web-src libstd-rust-web-dev
}

# cross_cargo SUBCOMMAND ARGUMENT...
cross_cargo() {
    local unoptimised=() package
    # These decode pictures, which no test here does, and optimising them takes minutes.
    for package in fdeflate flauth-otp image png rxing zune-jpeg; do
        unoptimised+=(--config "profile.dev.package.$package.opt-level=0")
    done
    PATH=$debian_rust/usr/bin:$PATH LD_LIBRARY_PATH=$debian_rust/usr/lib/x86_64-linux-gnu \
        RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=$target/cross \
        "$debian_rust/usr/bin/cargo" "$1" --locked -Zbuild-std "${unoptimised[@]}" "${@:2}"
}
