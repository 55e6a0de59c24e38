"""Times proved integrals beside Arb's, and certificates beside their fits.

`run.sh` starts this with the folder of the release build. All times are processor times, ours of
the whole process on one thread. The two sides take turns, and each keeps its least time.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from flint import acb, arb, ctx  # type: ignore[import-untyped, import-not-found, unused-ignore]

ROUNDS = 3
DIGITS = 100
FIT_DIGITS = 30
PARTS = ("integral", "integral_re", "integral_im")
ctx.dps = DIGITS


def spikes(x: Any, _: bool) -> Any:
    return (10 * x - 2).sech() ** 2 + (100 * x - 40).sech() ** 4 + (1000 * x - 600).sech() ** 6


def greater(x: Any, analytic: bool) -> Any:
    return x.sin().real_max(x.cos(), analytic=analytic)


def quartic(x: Any, analytic: bool) -> Any:
    return ((((x + 10) * x + 19) * x - 6) * x - 6).real_abs(analytic=analytic) * x.exp()


def sawtooth(x: Any, analytic: bool) -> Any:
    return (x - x.real_floor(analytic=analytic) - 0.5) * greater(x, analytic)


def step(x: Any, _: bool) -> Any:
    return (x * arb(1250).sqrt() + 1.5).erf() * (-x).exp()


ENDS = {"pi": arb.pi(), "-1-i": acb(-1, -1), "-1+i": acb(-1, 1)}

# By their numbers among the examples of FLINT's `acb_calc_integrate`.
INTEGRALS: dict[int, tuple[str, str, Callable[[Any, bool], Any]]] = {
    0: ("sin(x)", "0,100", lambda x, _: x.sin()),
    1: ("4/(1+x^2)", "0,1", lambda x, _: 4 / (1 + x * x)),
    3: ("4*sqrt(1-x^2)", "0,1", lambda x, analytic: 4 * (1 - x * x).sqrt(analytic=analytic)),
    4: ("sin(x+exp(x))", "0,8", lambda x, _: (x + x.exp()).sin()),
    5: ("floor(x)", "1,101", lambda x, analytic: x.real_floor(analytic=analytic)),
    6: ("abs(x^4+10*x^3+19*x^2-6*x-6)*exp(x)", "0,1", quartic),
    10: ("x^1000*exp(-x)", "0,10000", lambda x, _: x**1000 * (-x).exp()),
    12: ("sin(x)+exp(-200-x^2)", "-10,10", lambda x, _: x.sin() + (-200 - x * x).exp()),
    15: ("sech(10*x-2)^2+sech(100*x-40)^4+sech(1000*x-600)^6", "0,1", spikes),
    24: ("max(sin(x),cos(x))", "0,pi", greater),
    25: ("erf(x*sqrt(1250)+1.5)*exp(-x)", "-1,1", step),
    27: ("(x-floor(x)-1/2)*max(sin(x),cos(x))", "0,10", sawtooth),
    28: ("sqrt(x)", "-1-i,-1+i", lambda x, analytic: x.sqrt(analytic=analytic)),
    31: ("x*sin(x)/(1+cos(x)^2)", "0,pi", lambda x, _: x * x.sin() / (1 + x.cos() ** 2)),
    35: ("1/sqrt(x)", "-1-i,-1+i", lambda x, analytic: x.rsqrt(analytic=analytic)),
}

FITS = [
    "sqrt(x)",
    "x*log(x)",
    "x^x",
    "exp(x)",
    "x^(1/3)*(1-x)^(1/5)",
    "sqrt(x)*cos(100*x)",
    "sqrt(sin(pi*x))",
    "acos(x)",
    "sqrt(x)/(1+100*(x-1/2)^2)",
    "x^(1/5)*exp(-40*pi*i*x)",
    "(x-sin(x))/x^3",
    "x*asech(x)",
    "besselj(1,x)/x",
    "1/gamma(x)",
    "exp(-1/x)/x",
    "erf(60*x)",
    "exp(x)/sqrt(x)",
    "log(x)",
    "abs(x-1/3)",
    "tanh(20*x-7)",
]


def endfun(build: Path, *arguments: str) -> tuple[float, Any]:
    def used() -> float:
        return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]))

    before, command = used(), [str(build / "endfun"), *arguments, "--json"]
    printed = subprocess.check_output(command, env=os.environ | {"RAYON_NUM_THREADS": "1"})
    return used() - before, json.loads(printed)


def integrals(build: Path) -> None:
    print("| FLINT's example | Proved integral of | Arb's time | Our time | Ratio |")
    print("|--:|---|--:|--:|--:|")
    for number, (formula, on, function) in INTEGRALS.items():
        ends = [ENDS[end] if end in ENDS else int(end) for end in on.split(",")]
        theirs, ours = [], []
        for _ in range(ROUNDS):
            start = time.process_time()
            ball = acb.integral(function, *ends, eval_limit=10**7)
            theirs.append(time.process_time() - start)
            options = [f"--on={on}", "--prove", f"--digits={DIGITS}"]
            seconds, found = endfun(build, "integrate", formula, *options)
            ours.append(seconds)
        bounds = [found[name] for name in PARTS if name in found]
        if not ball.overlaps(acb(*(arb(low).union(arb(high)) for low, high in bounds))):
            sys.exit(f"{formula}: {found} misses {ball}")
        times = " | ".join(f"{float(f'{min(each) * 1e3:.3g}'):g} ms" for each in (theirs, ours))
        print(f"| {number} | `{formula}` | {times} | {min(theirs) / min(ours):.2g} |", flush=True)


def certificates(build: Path) -> None:
    def least(command: str, formula: str) -> float:
        runs = (endfun(build, command, formula, f"--digits={FIT_DIGITS}") for _ in range(ROUNDS))
        return min(seconds for seconds, _ in runs)

    ratios = sorted(least("certify", formula) / least("fit", formula) for formula in FITS)
    median, ninth = statistics.median(ratios), ratios[len(ratios) * 9 // 10 - 1]
    print(f"\n`certify` over `fit`, on {len(FITS)} formulas at {FIT_DIGITS} digits:")
    print(
        f"{median:.1f} at the median, at most {ninth:.1f} for nine in ten, {ratios[-1]:.1f} at worst."
    )


if __name__ == "__main__":
    integrals(Path(sys.argv[1]))
    certificates(Path(sys.argv[1]))
