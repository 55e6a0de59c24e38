"""Prints tests/fixtures/functions.tsv: values of the formula language's functions, from mpmath.

Each function is taken on the real axis, on both sides of its cuts and along them, 1e-200 from its
singular points, and at large arguments. A value is kept if two precisions agree on it.
"""

import re
from collections.abc import Iterator

import mpmath as mp  # type: ignore

DIGITS = 36
REAL = ["0.3", "0.9", "2.5", "17", "-0.3", "-2.5"]
COMPLEX = ["0.3+0.4*i", "-1.5+2*i", "-0.7-0.2*i", "4-3*i"]
BESIDE_AXIS = [f"{x}{side}1e-30*i" for x in ["-2.5", "-0.2", "2.5"] for side in "+-"]
LARGE = ["1000.5", "-1000.5", "30+40*i", "-30+40*i"]
HUGE = ["1e6", "1e30"]
ZERO = ["1e-200", "-1e-200", "1e-200*i"]
ONE = ["1-1e-200", "1+1e-200", "1+1e-200*i"]
TIP = ["-1/e+1e-200", "-1/e-1e-200", "-1/e+1e-200*i", "-1/e-1e-200*i", "-1/e+1e-20", "-0.36"]

CALLS: dict[str, list[str]] = {
    "sign(#)": ZERO,
    "arg(#)": ZERO,
    "conj(#)": [],
    "sinc(#)": ZERO + HUGE + ["0"],
    "erfc(#)": ZERO + ["12345"],
    "lambertw(#)": ZERO + TIP + HUGE + ["1e1000", "0"],
    "lambertw(#,-1)": ZERO + TIP + HUGE,
    "lambertw(#,1)": ZERO + TIP,
    "lambertw(#,-7)": ZERO,
    "ellipk(#)": ZERO + ONE + HUGE + ["-1e300"],
    "ellipe(#)": ZERO + ONE + HUGE + ["-1e300", "1"],
    "besselj(3,#)": ZERO + HUGE,
    "besselj(200,#)": ["15000.5"],
    "besselj(1/3,#)": ZERO + HUGE + ["0"],
    "besselj(1000,#)": [],
    "besselj(#,2)": [],
    "bessely(0,#)": ZERO + HUGE,
    "bessely(2+i,#)": ZERO,
    "besseli(2,#)": ZERO + ["1e6"],
    "besseli(-1/3,#)": ZERO,
    "besselk(0,#)": ZERO + ["1e6"],
    "besselk(5/2,#)": ZERO,
    "airyai(#)": ["0", "-1e6", "1e4"],
    "airybi(#)": ["0", "-1e6", "1e4"],
    "zeta(#)": ONE + ["1e6", "1/2+10000*i"],
    "polylog(2,#)": ZERO + ONE + ["1", "-1e30"],
    "polylog(-2,#)": ONE,
    "polylog(#,0.4)": [],
    "gamma(#)": ZERO + ["1+1000*i"],
    "loggamma(#)": ZERO + HUGE + ONE + ["-3+1e-200"],
    "digamma(#)": ZERO + HUGE + ["-3+1e-200"],
    "beta(#,1/3)": ZERO + HUGE,
    "gammainc(1/3,#)": ZERO + ["0", "1e6"],
    "gammainc(-2,#)": ZERO,
    "gammainc(3/2,0,#)": ZERO,
    "gammainc(2,1,#)": [],
    "betainc(1/3,5/2,0,#)": ZERO + ONE + ["1"],
    "betainc(1/2,1/3,#)": ["0", "1-1e-200"],
    "ei(#)": ZERO + ["1e6", "-1e6"],
    "e1(#)": ZERO + ["1e6"],
    "expint(3,#)": ZERO + ["0"],
    "expint(1/2,#)": ZERO,
    "si(#)": ZERO + HUGE,
    "ci(#)": ZERO + HUGE,
    "erf(#)": ZERO,
    "erfi(#)": ZERO,
    "erfinv(#)": ["1e-200", "1-1e-200", "-1+1e-200"],
    "hyp0f1(1/3,#)": ["-1e6", "1e6"],
    "hyp1f1(1/3,3/2,#)": ["-1e6", "1e6"],
    "hyperu(1/3,2,#)": ZERO + HUGE,
    "hyp2f1(1/3,2/3,1,#)": ONE + ["-1e30"],
    "hyp2f1(1/2,i,7/3,#)": ONE + ["1"],
    "hyp2f1(-pi,1+pi,1,#)": ["1-1e-200"],
    "hyp2f1(1/3,4/3,1/7,#)": ["-1e30"],
    "besselk(sqrt(2)*sqrt(2),#)": [],
    "hyp2f1(-3,2,1/2,#)": [],
    "sn(#,0.3+0.4*i)": [],
    "cn(#,0.7)": ZERO,
    "cn(0.7,#)": ZERO + ["1-1e-200", "0", "1"],
    "dn(#,-3)": [],
    "dn(0.7,#)": ["1-1e-200", "0", "1"],
    "atan2(#,-2)": ["1e-200", "-1e-200", "0"],
    "atan2(-2,#)": ["0"],
}
FAINT_CUTS = ("gammainc(-2", "expint", "hyperu")
ONLY_REAL = ("atan2", "erfinv")


def gammainc(s: mp.mpf, *limits: mp.mpc) -> mp.mpc:
    """mpmath's own does not end for some negative limits."""
    if len(limits) == 1:
        return mp.gammainc(s, limits[0])
    low, high = (z**s / s * mp.hyp1f1(s, s + 1, -z) for z in limits)
    return high - low


def lambertw(z: mp.mpc, k: mp.mpf = 0) -> mp.mpc:
    return mp.lambertw(z, int(k))


def value(formula: str, digits: int) -> mp.mpc:
    names = {name: getattr(mp, name) for name in dir(mp)} | {"i": mp.j, "gammainc": gammainc}
    for kind in ["sn", "cn", "dn"]:
        names[kind] = mp.ellipfun(kind)
    names["lambertw"] = lambertw
    exact = re.sub(r"(?<![a-z\d.])\d[\d.]*(e-?\d+)?", r"mpf('\g<0>')", formula)
    with mp.workdps(digits):
        return mp.mpc(eval(exact, names))


def rows() -> Iterator[str]:
    for call, special in CALLS.items():
        for argument in REAL + COMPLEX + BESIDE_AXIS + LARGE + special:
            if call.startswith(ONLY_REAL) and "i" in argument:
                continue
            if call.startswith("polylog(#") and "1000" in argument:
                continue
            formula = call.replace("#", argument)
            digits = 270 if "1-1e-200" in argument or "+1e-200" in argument else 75
            # On these cuts the imaginary part is hundreds of digits below the real one.
            is_faint = call.startswith(FAINT_CUTS) and argument in ("-1e-200", "-1000.5")
            digits = 470 if "/e" in argument or is_faint else digits
            try:
                low, high = value(formula, digits), value(formula, digits + 20)
            except (ValueError, ZeroDivisionError, mp.libmp.NoConvergence):
                continue
            if mp.isfinite(high) and abs(low - high) <= abs(high) * mp.mpf(10) ** -DIGITS:
                # A part that the two precisions disagree on is their rounding.
                pairs = [(low.real, high.real), (low.imag, high.imag)]
                parts = (b if abs(a - b) < abs(b) / 2 else mp.mpf(0) for a, b in pairs)
                yield "\t".join([formula, *(mp.nstr(part, DIGITS) for part in parts)])


if __name__ == "__main__":
    for row in rows():
        print(row, flush=True)
