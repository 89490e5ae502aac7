#!/usr/bin/env bash
# Installs what the machine lacks. Usage: install.sh [browser] [build] [emulator] [ipopt] [lint] [python] [slurm]
# Looks for capabilities, not packages, so any system that has them passes.
set -euo pipefail

has() { command -v "$1" >/dev/null; }
runs() { "$@" >/dev/null 2>&1; }

# Only a development copy comes with the headers that bindgen needs; Debian's bare library ends in `.so.1`.
has_libclang() {
    [[ -e ${LIBCLANG_PATH:-} ]] && return
    local places=(/usr/lib* /usr/local/lib* /usr/local/llvm*/lib*) found
    has llvm-config && places+=("$(llvm-config --libdir)")
    has xcode-select && places+=("$(xcode-select --print-path)"/{,Toolchains/*/}usr/lib)
    found=$(find -H "${places[@]}" -maxdepth 3 \( -name libclang.so -o -name 'libclang-[0-9]*.so' \
        -o -name 'libclang.so.[0-9][0-9]*' -o -name libclang.dylib \) -print -quit 2>/dev/null) || true
    [[ -n $found ]]
}

has_ipopt() {
    local folders folder cached
    IFS=: read -ra folders <<<"${LD_LIBRARY_PATH:-}:"
    for folder in "${folders[@]}"; do
        [[ -n $folder && (-e $folder/libipopt.so.1 || -e $folder/libipopt.so.3) ]] && return
    done
    cached=$(PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null) || true
    [[ $cached =~ libipopt\.so\.[13][[:space:]] ]]
}

# The names that browser.py looks for.
has_browser() { has "${IESIM_CHROMIUM:-chromium}" || has chromium-browser || has google-chrome; }

has_daemon() { PATH=$PATH:/sbin:/usr/sbin has "$1"; }

# Prints the Debian packages that would supply what is missing.
missing_packages() {
    local need
    for need in "$@"; do
        case $need in
        browser) has_browser || echo chromium ;;
        build)
            { has "${CC:-cc}" || has cc; } && { has "${CXX:-c++}" || has c++; } && has make || echo build-essential
            has cmake || echo cmake
            has_libclang || echo libclang-dev
            ;;
        emulator) [[ $(uname -sm) != "Linux x86_64" ]] || has qemu-x86_64 || echo qemu-user ;;
        ipopt) has_ipopt || echo coinor-libipopt1v5 ;;
        lint)
            runs cargo fmt --version || echo rustfmt
            runs cargo clippy --version || echo rust-clippy
            ;;
        python)
            has python3 || echo python3
            runs python3 -c 'import ensurepip, venv' || echo python3-venv
            ;;
        slurm)
            # Only root can start the cluster of the tests, which otherwise say that they skip it.
            [[ $(id -u) == 0 ]] && has apt-get || continue
            has_daemon munged || echo munge
            has_daemon slurmctld || echo slurmctld
            has_daemon slurmd || echo slurmd
            has sbatch || echo slurm-client
            ;;
        esac
    done
}

give_up() {
    echo "error: $1; missing: ${packages[*]}" >&2
    echo "  help: on Debian or Ubuntu, run as root: apt-get update && apt-get install ${packages[*]}" >&2
    echo "        elsewhere, install the same with the system's package manager" >&2
    exit 1
}

apt_install() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -y -o DPkg::Lock::Timeout=120)
    has apt-get || give_up "there is no apt-get"
    if [[ $(id -u) != 0 ]]; then
        runs sudo -n true || give_up "installing needs root"
        apt=(sudo -n "${apt[@]}")
    fi
    echo "Installing ${packages[*]}" >&2
    # One unreachable source fails the update, yet the others may have all we need.
    "${apt[@]}" update || true
    # The library's package is renamed with each major version; the development package is not.
    runs apt-cache show coinor-libipopt1v5 || packages=("${packages[@]/coinor-libipopt1v5/coinor-libipopt-dev}")
    local package services=() policy=/usr/sbin/policy-rc.d
    for package in "${packages[@]}"; do
        [[ $package =~ ^(munge|slurmctld|slurmd)$ ]] && services+=("$package")
    done
    # The tests start daemons of their own. Debian would start the system's now, and at each boot.
    if ((${#services[@]} > 0)) && [[ ! -e $policy ]]; then
        trap "rm -f $policy" EXIT
        printf '#!/bin/sh\nexit 101\n' >$policy
        chmod +x $policy
    fi
    "${apt[@]}" install --no-install-recommends "${packages[@]}" || give_up "apt-get failed"
    for package in "${services[@]}"; do
        runs invoke-rc.d --force "$package" stop || true
        update-rc.d "$package" disable
    done
}

for need in "$@"; do
    if [[ ! $need =~ ^(browser|build|emulator|ipopt|lint|python|slurm)$ ]]; then
        echo "error: \`$need\` is not one of browser, build, emulator, ipopt, lint, python, slurm" >&2
        exit 2
    fi
done
if ! has cargo; then
    echo "error: cargo is not on the PATH" >&2
    echo "  help: install Rust with rustup, then open a new shell" >&2
    exit 1
fi
# Debian's rustfmt and clippy belong to Debian's compiler, so a rustup toolchain gets its own.
if [[ " $* " == *" lint "* && -n $(missing_packages lint) ]] && has rustup; then
    if ! rustup component add rustfmt clippy; then
        echo "error: rustup failed; missing: rustfmt or clippy" >&2
        echo "  help: run: rustup component add rustfmt clippy" >&2
        exit 1
    fi
fi

read -rd '' -a packages < <(missing_packages "$@") || true
if ((${#packages[@]} > 0)); then
    apt_install
    read -rd '' -a packages < <(missing_packages "$@") || true
    ((${#packages[@]} == 0)) || give_up "apt-get succeeded, but not all that it installed can be found"
fi
