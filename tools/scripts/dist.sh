#!/usr/bin/env bash
# Builds a binary and a wheel for Linux with glibc 2.28 or later into target/dist, and tries them on that glibc.
# The compiler is conda-forge's GCC, which comes with that C library. Clang's C++ library would not do: it sorts equal
# things in another order, so that HiGHS could find other plans.
set -euo pipefail

glibc=2.28
cd "$(dirname "$0")/../.."
out=$PWD/target/dist
work=$PWD/target/dist-build
toolchain=$work/toolchain
triple=x86_64-conda-linux-gnu

fail() {
    printf 'error: %s\n  help: %s\n' "$1" "$2" >&2
    exit 1
}

install_toolchain() {
    [[ -e $toolchain/installed ]] && return
    command -v micromamba >/dev/null ||
        fail "micromamba is not on the PATH" "install it; make dist gets its compiler from conda-forge"
    rm -rf "$toolchain"
    micromamba create --yes --quiet --prefix "$toolchain" --override-channels --channel conda-forge \
        gxx_impl_linux-64=12.4 "sysroot_linux-64=$glibc" python=3.11
    # This file would make all that is linked search the toolchain's folder for libraries.
    rm "$toolchain"/lib/gcc/$triple/*/specs
    # Found before the shared one, so that the C++ library is linked in.
    mkdir "$toolchain/static"
    cp "$toolchain"/lib/gcc/$triple/*/libstdc++.a "$toolchain/static"
    touch "$toolchain/installed"
}

build() (
    export CARGO_TARGET_DIR=$work CC=$toolchain/bin/$triple-gcc CXX=$toolchain/bin/$triple-g++
    export CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER=$CC
    export CARGO_ENCODED_RUSTFLAGS=-Lnative=$toolchain/static
    # HiGHS gets its makers' full optimisation here, where the build's time does not matter.
    unset CMAKE_TOOLCHAIN_FILE
    rm -rf "$out"
    target/venv/bin/maturin build --release --interpreter target/venv/bin/python --out "$out" \
        --compatibility "manylinux_${glibc/./_}"
    cargo build --release --locked --package iesim --package iesim-python
    install -s "$work/release/iesim" "$out/iesim"
)

# Usage: check_needs NAME FILE
check_needs() {
    local libraries newest
    libraries=$("$toolchain/bin/$triple-readelf" --dynamic "$2" | sed -n 's/.*\(NEEDED\|RPATH\|RUNPATH\).*\[\(.*\)\]/\2/p')
    newest=$("$toolchain/bin/$triple-readelf" --version-info "$2" | grep -o 'GLIBC_[0-9.]\+' | sort -V | tail -n 1)
    echo "$1 needs $newest, and" $libraries
    if grep -qvE '^(libc|libm|libdl|libpthread|librt|libutil|libgcc_s|ld-linux-x86-64)\.so\.[0-9]$' <<<"$libraries" ||
        ! sort -VC <<<"$newest"$'\n'"GLIBC_$glibc"; then
        fail "$1 needs more than glibc $glibc" "remove target/dist-build, and try again"
    fi
}

on_old_glibc() {
    local system=$toolchain/$triple
    "$system/sysroot/lib64/ld-linux-x86-64.so.2" --inhibit-cache \
        --library-path "$system/sysroot/lib64:$system/sysroot/usr/lib64:$system/lib" "$@"
}

# The package's command, less its Python half, which would need pandas.
from_wheel() {
    on_old_glibc "$toolchain/bin/python" -c 'import os, sys, _native
assert os.confstr("CS_GNU_LIBC_VERSION") == "glibc " + sys.argv[1]
sys.exit(_native.main(["iesim", *sys.argv[2:]]))' $glibc "$@"
}

check() (
    rm -rf "$work/check"
    "$toolchain/bin/python" -m zipfile --extract "$out"/iesim-*.whl "$work/check"
    cd "$work/check/iesim"
    check_needs "the binary" "$out/iesim"
    check_needs "the wheel" _native.abi3.so
    on_old_glibc "$out/iesim" run reference --out binary.h5 | grep E_p
    from_wheel run reference --out wheel.h5 | grep E_p
    on_old_glibc "$out/iesim" fmu reference --out binary.fmu >/dev/null
    from_wheel fmu reference --out wheel.fmu >/dev/null
    for source in binary wheel; do
        "$toolchain/bin/python" -m zipfile --extract $source.fmu $source
        check_needs "the FMU of the $source" $source/binaries/linux64/*.so
        # It rightly warns that nothing drives the FMU's inputs.
        on_old_glibc "$out/iesim" run nominal --set duration=1min \
            --set "plant.twin={type: fmu, file: $source.fmu, outputs: {power: pv.power}}" >log 2>&1 ||
            fail "the FMU of the $source does not run" "see $PWD/log"
    done
)

[[ $(uname -sm) == "Linux x86_64" ]] || fail "this is not Linux on x86-64" "use \`make build\` and \`make wheel\` here"
install_toolchain
build
check
ls -l "$out"
