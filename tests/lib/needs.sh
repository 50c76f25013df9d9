# Finds what a script lacks, and names the command that gets it. The `need_` functions only take
# notes. `meet_needs` then shows the commands or, if it is allowed to, runs those same commands.

tools=$target/tools
PATH=$tools/bin:$PATH

installed_packages=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' 2>/dev/null |
    awk '$1 == "installed" { printf "%s ", $2 }' || :)
missing_packages=()
# What is missing, and for each entry the command that gets it. An empty command is left to the user.
missing=() commands=()

# lack WHAT [COMMAND]
lack() {
    local known
    for known in "${missing[@]}"; do [ "$known" != "$1" ] || return 0; done
    missing+=("$1") commands+=("${2-}")
}

need_packages() {
    local package
    for package; do
        [[ " $installed_packages ${missing_packages[*]} " == *" $package "* ]] || missing_packages+=("$package")
    done
}

# need_unpacked FOLDER PACKAGE...
need_unpacked() {
    [ -d "$1" ] || lack "Debian's $2, unpacked in $(quoted "$1")" "tests/lib/unpack $(quoted "$1") ${*:2}"
}

need_rust() {
    command -v cargo >/dev/null || lack "Rust: get it from rustup.rs"
    command -v cc >/dev/null || need_packages gcc libc6-dev
}

# need_component NAME SUBCOMMAND
need_component() {
    cargo "$2" --version >/dev/null 2>&1 || lack "Rust's $1" "rustup component add $1"
}

# need_cargo_tool NAME VERSION. Built without optimisation, a tool is ready minutes sooner.
need_cargo_tool() {
    local folder quickly="--debug --config profile.dev.debug=false --config 'profile.dev.package.\"*\".opt-level=0'"
    folder=$(quoted "$tools")
    [[ $(cargo "${1#cargo-}" --version 2>/dev/null) == *" $2" ]] || lack "$1 $2" \
        "cargo install --locked --quiet $quickly --target-dir $folder/build --root $folder $1@$2"
}

# On a terminal this asks for the password now, not after minutes of building.
need_root() {
    if [ -z "${can_be_root-}" ]; then
        can_be_root=no
        if [ "$EUID" = 0 ] || sudo -n true 2>/dev/null || { [ -t 0 ] && sudo -v; }; then can_be_root=yes; fi
    fi
    [ "$can_be_root" = yes ] || lack "Root, for the suite $1: run it as root, or on a terminal as a user of sudo"
}

need_node() {
    node -e 'const [a, b] = process.versions.node.split("."); process.exit(a * 100 + +b >= 2019 ? 0 : 1)' \
        2>/dev/null || lack "Node.js 20.19 or later, with npm: get it from nodejs.org"
}

need_node_modules() {
    need_node
    [ node_modules/.package-lock.json -nt package-lock.json ] || lack "The npm packages" "npm ci"
}

# need_python_packages FOLDER PINNED...
need_python_packages() {
    local folder stamp
    need_packages python3-venv
    folder=$(quoted "$1")
    # An environment names its own path, so one that was copied or moved is made anew.
    stamp=installed-$(cksum <<<"$*" | cut -d ' ' -f 1)
    [ -e "$1/$stamp" ] || lack "The Python packages of ${1##*/}" \
        "/usr/bin/python3 -m venv --clear $folder && $folder/bin/pip install --quiet ${*:2} && touch $folder/$stamp"
}

# need_history COMMIT...
need_history() {
    local commit
    for commit; do
        git cat-file -e "$commit^{commit}" 2>/dev/null ||
            lack "The project's git history: use a clone, and in a shallow one run \`git fetch --unshallow\`"
    done
}

# A path as a shell would read it, from the checkout.
quoted() { printf %q "${1#"$checkout/"}"; }

# Puts the Debian packages before all else, as the other commands may use them. With --no-remove,
# apt gives up where a package would push another out.
note_packages() {
    local sudo=${as_root[0]:+sudo } command
    [ ${#missing_packages[@]} -gt 0 ] || return 0
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so these Debian 12 packages are taken to be there: ${missing_packages[*]}" >&2
        return
    fi
    command="${sudo}apt-get update -qq && ${sudo}$1 --no-remove --no-install-recommends ${missing_packages[*]}"
    if [[ " ${missing_packages[*]} " == *" openssh-server "* ]]; then
        # The tests run sshd themselves. This file keeps its package from opening the machine to logins.
        command="${sudo}install -D -m 644 /dev/null /etc/ssh/sshd_not_to_be_run && $command"
    fi
    missing=("Debian packages (${#missing_packages[@]}, and those that they need)" "${missing[@]}")
    commands=("$command" "${commands[@]}")
}

# meet_needs MAY_INSTALL COMMAND_THAT_INSTALLS. It exits with 2 if something stays missing.
meet_needs() {
    local at is_by_hand=no
    for at in "${!missing[@]}"; do [ -n "${commands[at]}" ] || is_by_hand=yes; done
    if [ "$1" = yes ] && [ $is_by_hand = no ]; then
        note_packages "env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq"
        install_missing
        return
    fi
    note_packages "apt-get install"
    [ ${#missing[@]} -gt 0 ] || return 0
    {
        echo "Nothing was run or installed. These are missing:"
        for at in "${!missing[@]}"; do
            printf '\n%s\n' "${missing[at]}"
            [ -z "${commands[at]}" ] || echo "    ${commands[at]}"
        done
        if [ $is_by_hand = yes ]; then
            printf '\nFirst get what has no command above. Until then, --install does nothing.\n'
        else
            printf '\nRun the commands in %s, or let this do it: %s\n' "$checkout" "$2"
        fi
    } >&2
    exit 2
}

install_missing() {
    local at log
    for at in "${!missing[@]}"; do
        step "installing: ${missing[at]}"
        echo "    ${commands[at]}"
        if ! log=$(bash -c "${commands[at]}" 2>&1); then
            tail -n 30 <<<"$log" >&2
            echo "That command failed, so nothing was run. Mend the cause above, and try again." >&2
            exit 2
        fi
    done
}
