"""Times endfun's integrals beside PARI/GP's intnum and GSL's qags, and checks all the answers.

`run.sh` starts this with the folder of the release build. All times are processor times on one
thread. The two sides take turns, and each keeps its least time.
"""

import os
import statistics
import subprocess
import sys
from dataclasses import dataclass
from decimal import Decimal, localcontext
from pathlib import Path

ROUNDS = 5
DIGITS = (100, 500)
PARI_SLACK = 5  # digits that PARI's answer may lack
F64_TOLERANCE = 1e-12


@dataclass
class Integral:
    """A formula and its limits, PARI's call with its hints, and the value in PARI's language."""

    formula: str
    on: str
    pari: str
    exact: str
    options: tuple[str, ...] = ()


def hinted(formula: str, on: str, limits: str, exact: str) -> Integral:
    return Integral(formula, on, f"intnum(x={limits},{formula})", exact)


def plain(formula: str, on: str, exact: str) -> Integral:
    return hinted(formula, on, on.replace("pi", "Pi").replace("inf", "oo"), exact)


# The first 15 are those of Bailey, Jeyabalan and Li, "A comparison of three high-precision
# quadrature schemes".
INTEGRALS = [
    plain("x*log(1+x)", "0,1", "1/4"),
    plain("x^2*atan(x)", "0,1", "(Pi-2+2*log(2))/12"),
    plain("exp(x)*cos(x)", "0,pi/2", "(exp(Pi/2)-1)/2"),
    plain("atan(sqrt(2+x^2))/((1+x^2)*sqrt(2+x^2))", "0,1", "5*Pi^2/96"),
    plain("sqrt(x)*log(x)", "0,1", "-4/9"),
    plain("sqrt(1-x^2)", "0,1", "Pi/4"),
    hinted("sqrt(x)/sqrt(1-x^2)", "0,1", "0,[1,-1/2]", "2*sqrt(Pi)*gamma(3/4)/gamma(1/4)"),
    plain("log(x)^2", "0,1", "2"),
    plain("log(cos(x))", "0,pi/2", "-Pi*log(2)/2"),
    Integral("sqrt(tan(x))", "0,pi/2", "intnum(x=[0,-1/2],Pi/2,sqrt(abs(cotan(x))))", "Pi/sqrt(2)"),
    plain("1/(1+x^2)", "0,inf", "Pi/2"),
    hinted("exp(-x)/sqrt(x)", "0,inf", "[0,-1/2],[oo,1]", "sqrt(Pi)"),
    hinted("exp(-x^2/2)", "0,inf", "0,[oo,2]", "sqrt(Pi/2)"),
    hinted("exp(-x)*cos(x)", "0,inf", "0,[oo,1]", "1/2"),
    hinted("sin(x)/x", "0,inf", "0,[oo,-I]", "Pi/2"),
    plain("x^x", "0,1", "-suminf(n=1,(-n)^(-n))"),
    plain("log(x)*atan(x)", "0,1", "Pi^2/48+log(2)/2-Pi/4"),
    plain("x^(1/3)*exp(x)", "0,1", "suminf(n=0,1/(n!*(n+4/3)))"),
    hinted("x/(exp(x)-1)", "0,inf", "0,[oo,1]", "Pi^2/6"),
    hinted("exp(-x^2)", "-inf,inf", "[-oo,2],[oo,2]", "sqrt(Pi)"),
    hinted("cos(x)/(1+x^2)", "0,inf", "0,[oo,I]", "Pi/2/exp(1)"),
    plain("cos(100*x)", "0,1", "sin(100)/100"),
    Integral("abs(x-1/3)*exp(x)", "0,1", "my(t=intnuminit(0,1));"
             "intnum(x=0,1/3,(1/3-x)*exp(x),t)+intnum(x=1/3,1,(x-1/3)*exp(x),t)",
             "2*exp(1/3)-exp(1)/3-4/3"),
    Integral("1/(1-x^2)", "0,3", "my(t=intnuminit(0,1,1));"
             "intnum(x=0,1+I,1/(1-x^2),t)+intnum(x=1+I,3,1/(1-x^2),t)",
             "log(2)/2", ("--principal",)),
    hinted("exp(x)/x", "1,2+i", "1,2+I", "real(eint1(-1)-eint1(-2-I))"),
]  # fmt: skip


def gp(digits: int, script: str) -> list[str]:
    setup = f'install("clock","l",,"libc.so.6");default(realprecision,{digits});\n'
    command = ["gp", "-q", "-f", "-s", "400M", "-D", "nbthreads=1"]
    printed = subprocess.check_output(command, input=setup + script, text=True)
    return printed.replace(" E", "E").split()


def pari(integral: Integral, digits: int, refinement: int) -> tuple[float, str]:
    """The time of the first call in a process, without the start-up, and the answer."""
    call = integral.pari
    if refinement:
        call = f"{call[:-1]},{refinement})"
    script = f"f()={call};\nstart=clock();v=f();print(clock()-start);print(real(v))"
    microseconds, answer = gp(digits, script)
    return int(microseconds) / 1e6, answer


def endfun(build: Path, integral: Integral, digits: int) -> tuple[float, str]:
    """The time of the whole process, and the answer."""
    command = [str(build / "endfun"), "integrate", integral.formula, "--on", integral.on]
    command += integral.options
    environment = os.environ | {"RAYON_NUM_THREADS": "1"}
    with subprocess.Popen(
        [*command, "--digits", str(digits)], stdout=subprocess.PIPE, env=environment, text=True
    ) as process:
        answer = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{integral.formula} is refused at {digits} digits")
    return usage.ru_utime + usage.ru_stime, answer


def correct_digits(answer: str, exact: str) -> int:
    """Of the real part."""
    with localcontext(prec=2 * max(DIGITS)):
        error = abs(Decimal(answer.split()[0]) - Decimal(exact))
        return -error.adjusted() - 1 if error else 2 * max(DIGITS)


def against_pari(build: Path, integral: Integral, digits: int) -> tuple[float, float]:
    """Both times. PARI's step is halved until its answer is right, as its manual advises."""
    exact = gp(digits + 30, f"print(1.*({integral.exact}))")[0]
    for refinement in range(4):
        if correct_digits(pari(integral, digits, refinement)[1], exact) >= digits - PARI_SLACK:
            break
    else:
        sys.exit(f"PARI is wrong on {integral.formula} at {digits} digits")
    theirs, ours = [], []
    for _ in range(ROUNDS):
        theirs.append(pari(integral, digits, refinement)[0])
        seconds, answer = endfun(build, integral, digits)
        ours.append(seconds)
        if correct_digits(answer, exact) < digits:
            sys.exit(f"our answer to {integral.formula} is wrong at {digits} digits")
    return min(theirs), min(ours)


def high_precision(build: Path) -> None:
    heads = "".join(f" PARI, {digits} digits | Ours | Ratio |" for digits in DIGITS)
    print(f"| Integrand | On |{heads}\n|---|---|" + "--:|" * 3 * len(DIGITS))
    ratios: dict[int, list[float]] = {digits: [] for digits in DIGITS}
    for integral in INTEGRALS:
        row = f"| `{integral.formula}` | {' '.join([integral.on, *integral.options])} |"
        for digits in DIGITS:
            theirs, ours = against_pari(build, integral, digits)
            ratios[digits].append(theirs / ours)
            row += f" {theirs * 1e3:.1f} ms | {ours * 1e3:.1f} ms | {theirs / ours:.1f} |"
        print(row, flush=True)
    means = "".join(f" | | {statistics.geometric_mean(ratios[digits]):.1f} |" for digits in DIGITS)
    print(f"| Geometric mean | |{means}")


def closures(program: Path) -> dict[str, list[float]]:
    """For each closure: the time of one integral, the samples, and the relative error."""
    rows = (line.split("|") for line in subprocess.check_output([program], text=True).splitlines())
    return {name: [float(cell) for cell in cells] for name, *cells in rows}


def machine_precision(build: Path) -> None:
    print("| Closure on [0, 1] | qags | Its samples | Ours | Our samples | Ratio |")
    print("|---|--:|--:|--:|--:|--:|")
    programs = [build / "qags", build / "examples/closures"]
    rounds = [[closures(program) for program in programs] for _ in range(ROUNDS)]
    for name in rounds[0][0]:
        theirs, ours = (min(both[side][name] for both in rounds) for side in (0, 1))
        if not ours[2] <= F64_TOLERANCE:
            sys.exit(f"our answer to {name} is off by {ours[2]}")
        cells = "".join(
            f" {time * 1e6:.2f} µs | {samples:.0f} |" for time, samples, _ in (theirs, ours)
        )
        print(f"| `{name}` |{cells} {theirs[0] / ours[0]:.2f} |", flush=True)


if __name__ == "__main__":
    high_precision(Path(sys.argv[1]))
    print()
    machine_precision(Path(sys.argv[1]))
