#!/bin/sh
# Installs the peers, builds our side, and compares the two. Python's peers go under target/.
# Arguments name the works to run (dct-f64, eval-f64, ..., or integrals or proofs alone); with none, all run.
set -eu
cd "$(dirname "$0")/.."
build=${CARGO_TARGET_DIR:-target}/release

integrals() {
    if ! command -v gp >/dev/null || ! command -v gsl-config >/dev/null; then
        install="apt-get update -qq; apt-get install -y -qq --no-install-recommends pari-gp libgsl-dev"
        echo "The integrals need PARI/GP and GSL. On Debian: $install" >&2
        [ "$(id -u)" = 0 ] && elevate= || elevate=sudo
        DEBIAN_FRONTEND=noninteractive $elevate sh -c "$install" >&2
    fi
    cargo build --release --features cli --bin endfun --example closures
    # shellcheck disable=SC2046
    cc -O2 -o "$build/qags" peers/qags.c $(gsl-config --cflags --libs)
    python3 -B peers/integrals.py "$build"
}

if [ "$*" = integrals ]; then
    integrals
    exit
fi

venv=target/peers-venv
if ! cmp -s peers/requirements.txt "$venv/requirements.txt"; then
    echo "Installing the peers into $venv" >&2
    python3 -m venv "$venv" || {
        echo "Python's venv module is needed; on Debian: apt-get install python3-venv" >&2
        exit 1
    }
    "$venv/bin/pip" install --quiet --disable-pip-version-check -r peers/requirements.txt >&2
    cp peers/requirements.txt "$venv/requirements.txt"
fi

cargo build --release --features cli --bin endfun --example peers
export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
if [ "$*" = proofs ]; then
    exec "$venv/bin/python" -B peers/proofs.py "$build"
fi
"$venv/bin/python" -B peers/compare.py "$build" "$@"
if [ $# = 0 ]; then
    echo
    "$venv/bin/python" -B peers/proofs.py "$build"
    echo
    integrals
fi
