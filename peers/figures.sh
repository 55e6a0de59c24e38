#!/bin/sh
# Measures everything that docs/performance.md reports, and rewrites its figures.
set -eu
cd "$(dirname "$0")/.."

page=docs/performance.md
figures=target/figures.md
mkdir -p target
processor=$(sed -n 's/^model name[^:]*: //p' /proc/cpuinfo | head -n 1)
{
    echo "Measured on $(nproc) cores of $processor, with $(rustc --version | cut -d ' ' -f 1,2)."
    echo "The load average at the start was $(cut -d ' ' -f 1 /proc/loadavg)."
    echo
    peers/run.sh
    echo
    cargo bench --features cli --bench scaling
} >"$figures"

awk -v figures="$figures" '
    /<!-- end of figures -->/ { skipping = 0 }
    !skipping { print }
    /<!-- figures/ { print ""; while ((getline line <figures) > 0) print line; skipping = 1 }
' "$page" >target/performance.md
mv target/performance.md "$page"
cat "$figures"
