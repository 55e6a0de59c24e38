#!/bin/sh
# Makes sure of the tools that building GMP needs: installs them and says so, or prints how.
# With the argument `flint`, also those that building FLINT and testing it need.
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

has cargo || {
    echo "Rust is missing. Install it from https://rustup.rs and try again." >&2
    exit 1
}

missing=
has m4 || missing=m4
has cc || missing="${missing:+$missing }gcc"
purpose="Building GMP"
if [ "${1:-}" = flint ]; then
    purpose="Building and testing FLINT"
    for tool in make autoconf automake valgrind; do
        has $tool || missing="${missing:+$missing }$tool"
    done
    has libtoolize || has glibtoolize || missing="${missing:+$missing }libtool"
fi
[ -n "$missing" ] || exit 0

if has apt-get; then
    case $missing in *gcc*) missing="$missing libc6-dev" ;; esac
    # A source that fails to update must not block the others.
    install="apt-get update -qq; apt-get install -y -qq $missing"
elif has dnf; then
    install="dnf install -y $missing"
elif has pacman; then
    install="pacman -S --noconfirm $missing"
elif has apk; then
    install="apk add $missing"
else
    echo "$purpose needs $missing. Install that with your package manager and try again." >&2
    exit 1
fi

if [ "$(id -u)" = 0 ]; then
    elevate=
elif has sudo && sudo -n true 2>/dev/null; then
    elevate=sudo
else
    elevate=impossible
fi

if [ "$elevate" != impossible ]; then
    echo "$purpose needs $missing. Installing it: $install" >&2
    DEBIAN_FRONTEND=noninteractive $elevate sh -c "$install" >&2 && exit 0
fi
echo "$purpose needs $missing. Run this, then try again:" >&2
echo "    sudo sh -c '$install'" >&2
exit 1
