#!/bin/sh
# Installs the peers under target/, builds our side, and compares the two.
# Arguments name the works to run (dct-f64, eval-f64, ...); with none, all run.
set -eu
cd "$(dirname "$0")/.."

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
exec "$venv/bin/python" -B peers/compare.py "${CARGO_TARGET_DIR:-target}/release" "$@"
