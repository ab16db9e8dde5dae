# shellcheck shell=bash
# What the scripts in this folder share: where things are, and how to install packages.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
if [[ -z ${GTPACK_DEPS:-} && -f $root/local.mk ]]; then
    GTPACK_DEPS=$(sed -n 's/^GTPACK_DEPS *[?:]*= *//p' "$root/local.mk")
fi
export GTPACK_DEPS=${GTPACK_DEPS:-$root/build/deps}

die() {
    printf '%s\n' "$@" >&2
    exit 1
}

# Several builds may share GTPACK_DEPS. The lock is held until the script ends.
lock_deps() {
    mkdir -p "$GTPACK_DEPS"
    exec 9>"$GTPACK_DEPS/lock"
    flock 9
}

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif [[ -t 2 ]]; then
        sudo "$@"
    else
        sudo --non-interactive "$@"
    fi
}

apt_get() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@" >&2
}

# Installs those of the named packages that are missing. Elsewhere than on Debian and its
# kin this does nothing, and CMake names what it cannot find.
install_packages() {
    command -v dpkg-query >/dev/null || return 0
    local states package missing=() sudo=
    states=$(dpkg-query --show --showformat '<${Package} ${db:Status-Status}>' "$@" 2>&1 || true)
    for package; do
        [[ $states == *"<$package installed>"* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    echo "Installing ${missing[*]}" >&2
    apt_get update || true # One unreachable source need not stop the others.
    apt_get install --yes --no-install-recommends "${missing[@]}" && return
    ((EUID == 0)) || sudo="sudo "
    die "Could not install the packages. Run this, then try again:" \
        "  ${sudo}apt-get update && ${sudo}apt-get install --yes ${missing[*]}"
}

# Prints the name of a Cargo that is new enough to have `cargo info`.
find_cargo() {
    local cargo
    for cargo in cargo /usr/bin/cargo /usr/bin/cargo-1.*; do
        "$cargo" info --help &>/dev/null && echo "$cargo" && return
    done
    return 1
}

# Debian 12 calls its recent Cargo cargo-web; Ubuntu puts the version in the name.
install_cargo() {
    local package
    apt_get update || true
    package=$(apt-cache search --names-only '^cargo-(web|1\.(8[2-9]|9[0-9]))$' |
        cut -d' ' -f1 | sort --version-sort | tail -n 1)
    install_packages ca-certificates "${package:-cargo}"
}

# Usage: download_crate NAME VERSION, which may be partial. Prints the path of its archive.
download_crate() {
    local cargo version crates
    find_cargo >/dev/null || install_cargo
    cargo=$(find_cargo) || die "Downloading $1 needs Cargo 1.82 or later."
    version=$(cd / && "$cargo" info --quiet --color never "$1@$2" | awk '/^version:/ { print $2 }') ||
        return
    crates=("${CARGO_HOME:-$HOME/.cargo}"/registry/cache/*/"$1-$version.crate")
    echo "${crates[0]}"
}
