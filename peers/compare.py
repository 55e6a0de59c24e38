"""Times endfun beside its peers on the same work, and checks endfun's answers.

`run.sh` starts this with the folder of the release build and, optionally, the works to run.
The two sides take turns, and each keeps its least time.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import chebpy  # type: ignore[import-untyped, import-not-found, unused-ignore]
import finufft  # type: ignore[import-untyped, import-not-found, unused-ignore]
import flint  # type: ignore[import-untyped, import-not-found, unused-ignore]
import numpy as np  # type: ignore[import-not-found, unused-ignore]
import pyfftw  # type: ignore[import-untyped, import-not-found, unused-ignore]
import treeweave  # type: ignore[import-untyped, import-not-found, unused-ignore]
from numpy.typing import NDArray  # type: ignore[import-not-found, unused-ignore]

Array: TypeAlias = NDArray[Any]

ROUNDS = 5
BUDGET = 0.15  # seconds for which a job is repeated in each round, as in ours.rs
RESULTS = Path("target/peers.json")

FUNCTIONS: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "root": ("sqrt(x)", np.sqrt),
    "ripple": ("sqrt(x) cos(100x)", lambda x: np.sqrt(x) * np.cos(100 * x)),
    "wave": ("f1", lambda x: x**0.2 * np.exp(-800j * np.pi * x)),
    "peak": ("f2", lambda x: np.sqrt(x) / (1 + 1e4 * (x - 0.5) ** 2)),
    "hum": ("sqrt(x) cos(196000x)", lambda x: np.sqrt(x) * np.cos(196_000 * x)),
}

# The cases of compiled.rs, with their intervals.
COMPILED: dict[str, tuple[str, float, float, Callable[[Array], Array]]] = {
    "power-log": ("x^0.37 log x", 0, 1, lambda x: x**0.37 * np.log(x)),
    "power-wave": ("x^0.37 cos(100x)", 0, 1, lambda x: x**0.37 * np.cos(100 * x)),
    "power-peak": ("x^0.37 times a peak", 0, 1, lambda x: x**0.37 / (1 + 1e4 * (x - 0.5) ** 2)),
    "exp": ("exp(x)", 0, 1, np.exp),
    "cosine": ("cos(100x)", 0, 1, lambda x: np.cos(100 * x)),
    "runge": ("a peak", 0, 1, lambda x: 1 / (1 + 1e4 * (x - 0.5) ** 2)),
    "inner-log": ("x^0.37 log x on [0.01, 3]", 0.01, 3, lambda x: x**0.37 * np.log(x)),
    "peak": ("f2", 0, 1, FUNCTIONS["peak"][1]),
    "wave": ("f1", 0, 1, lambda x: FUNCTIONS["wave"][1](x).real),
    "whirl": ("sqrt(x) cos(2500x)", 0, 1, lambda x: np.sqrt(x) * np.cos(2500 * x)),
}


@dataclass
class Job:
    """One row of the table."""

    case: str
    peer: str
    theirs: Callable[[], float]
    ours: Callable[[], tuple[float, bytes]]
    log10_error: Callable[[bytes], float]
    log10_allowed: float


def least_time(work: Callable[[], object]) -> float:
    """The least time of at least three runs."""
    start = time.perf_counter()
    times: list[float] = []
    while len(times) < 3 or time.perf_counter() - start < BUDGET:
        before = time.perf_counter()
        work()
        times.append(time.perf_counter() - before)
    return min(times)


def run_ours(build: Path, work: str, case: object, data: bytes) -> tuple[float, bytes]:
    """The time and the answer of ours.rs, on one thread."""
    threads = {"RAYON_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        source, answer = Path(folder, "input"), Path(folder, "output")
        source.write_bytes(data)
        command = [str(build / "examples/peers"), work, str(case), str(source), str(answer)]
        seconds = subprocess.check_output(command, env=os.environ | threads)
        return float(seconds), answer.read_bytes()


def array_error(exact: Array, dtype: type, answer: bytes) -> float:
    """log10 of the largest error, relative to the largest value."""
    found: Array = np.frombuffer(answer, dtype)
    return float(np.log10(np.abs(found - exact).max() / np.abs(exact).max()))


def dct_f64(build: Path) -> Iterator[Job]:
    for power in (10, 12, 16, 20):
        values = np.random.default_rng(power).uniform(-1, 1, 2**power + 1)
        source, result = pyfftw.empty_aligned(values.size), pyfftw.empty_aligned(values.size)
        plan = pyfftw.FFTW(source, result, direction="FFTW_REDFT00", flags=["FFTW_MEASURE"])
        source[:] = values
        plan.execute()
        yield Job(
            f"n = 2^{power}",
            "FFTW REDFT00",
            partial(least_time, plan.execute),
            partial(run_ours, build, "dct-f64", power, values.tobytes()),
            partial(array_error, result.copy(), np.float64),
            -14.5,
        )


def ball_error(exact: list[Any], answer: bytes) -> float:
    """The same against balls, their radii included."""
    pairs = zip(answer.decode().split(), exact, strict=True)
    with flint.ctx.workprec(flint.ctx.prec + 64):
        error = max((flint.arb(text) - ball).abs_upper() for text, ball in pairs)
        return float((error / max(ball.abs_upper() for ball in exact)).log()) / math.log(10)


def dct_mp(build: Path) -> Iterator[Job]:
    degree = 4096
    for bits in (256, 1024, 3400):
        flint.ctx.prec = bits
        values = [flint.arb(j * j + 1).sin().mid() for j in range(degree + 1)]
        extension = [flint.acb(value) for value in values + values[-2:0:-1]]
        text = "\n".join(value.str(bits // 3 + 5, radius=False) for value in values)
        with flint.ctx.workprec(bits + 64):
            exact = [z.real for z in flint.acb.dft(extension)[: degree + 1]]
        yield Job(
            f"n = {degree}, {bits} bits",
            "FLINT acb_dft",
            partial(least_time, partial(flint.acb.dft, extension)),
            partial(run_ours, build, "dct-mp", bits, text.encode()),
            partial(ball_error, exact),
            (4 - bits) * math.log10(2),
        )


def fit_f64(build: Path) -> Iterator[Job]:
    near = np.logspace(-300, -1, 3000)
    xs = np.concatenate([near, np.linspace(0, 1, 20_011), 1 - near])
    for name, digits in (("root", 13), ("ripple", 12), ("wave", 10), ("peak", 13)):
        label, function = FUNCTIONS[name]
        yield Job(
            f"{label} to 1e-{digits}",
            "ChebPy",
            partial(least_time, partial(chebpy.chebfun, function, [0, 1], sing="left")),
            partial(run_ours, build, "fit-f64", name, xs.tobytes()),
            partial(array_error, function(xs), np.complex128),
            -digits,
        )


def eval_f64(build: Path) -> Iterator[Job]:
    random = np.random.default_rng(1)
    xs = random.uniform(0, 1, 1_000_000)
    # The tolerances are the tightest powers of ten that FINUFFT accepts at each length.
    for name, degree, tolerance, digits in (
        ("root", 51, 1e-14, 12.7),
        ("peak", 1200, 1e-12, 12.7),
        ("wave", 1200, 1e-12, 9.7),
        ("hum", 65_536, 1e-10, 9.0),
    ):
        label, function = FUNCTIONS[name]
        half = random.uniform(-1, 1, degree + 1).astype(np.complex128)
        modes = np.concatenate([half[:0:-1], half])
        theirs = partial(finufft.nufft1d2, np.pi * xs, modes, eps=tolerance, nthreads=1)
        yield Job(
            f"n = {degree}, {label}",
            "FINUFFT",
            partial(least_time, theirs),
            partial(run_ours, build, "eval-f64", name, xs.tobytes()),
            partial(array_error, function(xs), np.complex128),
            -digits,
        )


def compiled_job(build: Path, work: str, name: str, count: int, rival: str, digits: int) -> Job:
    """A work of compiled.rs beside treeweave, or beside another of its own works."""
    label, left, right, function = COMPILED[name]
    xs = np.random.default_rng(2).uniform(left, right, count)

    def own_rival() -> float:
        return run_ours(build, f"compiled-{rival}", name, xs.tobytes())[0]

    theirs: Callable[[], float] = own_rival
    if rival == "treeweave":
        tolerance = 10.0**-digits * np.abs(function(xs)).max()
        tree = treeweave.fit(
            lambda x: function(x)[0], left, right, tolerance, tol_kind="absolute_max"
        )
        theirs = partial(least_time, partial(tree, xs, out=np.empty(count)))
    ours = partial(run_ours, build, work, name, xs.tobytes())
    peer = {"closure": "Rust closure", "fit": "Our fit"}.get(rival, rival)
    return Job(label, peer, theirs, ours, partial(array_error, function(xs), np.float64), -digits)


def compiled_singly(work: str, build: Path) -> Iterator[Job]:
    for name in ("power-log", "power-wave", "power-peak"):
        yield compiled_job(build, work, name, 100_000, "closure", 12)


def compiled_many(build: Path) -> Iterator[Job]:
    for name in ("exp", "cosine", "runge", "inner-log"):
        yield compiled_job(build, "compiled-many", name, 1_000_000, "treeweave", 12)


def compiled_build(build: Path) -> Iterator[Job]:
    for name, digits in (("peak", 13), ("wave", 10), ("whirl", 10)):
        yield compiled_job(build, "compiled-build", name, 100_000, "fit", digits)


def eval_cli(build: Path) -> Iterator[Job]:
    program, xs = str(build / "endfun"), np.random.default_rng(3).uniform(0, 1, 1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        saved, points, copy = (Path(folder, name) for name in ("p.json", "points", "copy"))
        fit = [program, "fit", "x^0.37*log(x)", "--digits", "12", "-o", str(saved)]
        subprocess.run(fit, capture_output=True, check=True)
        np.savetxt(points, xs)

        def theirs() -> float:
            start = time.perf_counter()
            np.savetxt(copy, np.loadtxt(points))
            return time.perf_counter() - start

        def ours() -> tuple[float, bytes]:
            with points.open() as source, copy.open("w") as sink:
                start = time.perf_counter()
                subprocess.run([program, "eval", saved], stdin=source, stdout=sink, check=True)
                seconds = time.perf_counter() - start
            return seconds, np.loadtxt(copy).tobytes()

        error = partial(array_error, COMPILED["power-log"][3](xs), np.float64)
        yield Job("x^0.37 log x", "NumPy loadtxt, savetxt", theirs, ours, error, -12)


WORKS: dict[str, Callable[[Path], Iterator[Job]]] = {
    "dct-f64": dct_f64,
    "dct-mp": dct_mp,
    "fit-f64": fit_f64,
    "eval-f64": eval_f64,
    "compiled-one": partial(compiled_singly, "compiled-one"),
    "compiled-16": partial(compiled_singly, "compiled-16"),
    "compiled-many": compiled_many,
    "compiled-build": compiled_build,
    "eval-cli": eval_cli,
}


def duration(seconds: float) -> str:
    return (
        f"{seconds * 1e6:.3g} µs" if seconds < 999e-6 else f"{float(f'{seconds * 1e3:.3g}'):g} ms"
    )


def measure(work: str, job: Job) -> dict[str, object]:
    """Prints the job's row and returns its record; exits if our answer is wrong."""
    theirs, ours, answer = math.inf, math.inf, b""
    for _ in range(ROUNDS):
        theirs = min(theirs, job.theirs())
        seconds, answer = job.ours()
        ours = min(ours, seconds)
    error = job.log10_error(answer)
    if math.isnan(error) or error > job.log10_allowed:
        sys.exit(f"{work}, {job.case}: our error is 10^{error:.1f}, above 10^{job.log10_allowed}")
    cells = [work, job.case, job.peer, duration(theirs), duration(ours), f"{theirs / ours:.1f}"]
    print("|", " | ".join(cells), f"| {error:.1f} |", flush=True)
    return {"work": work, "case": job.case, "peer": job.peer, "ratio": theirs / ours}


def main() -> None:
    build, works = Path(sys.argv[1]), sys.argv[2:] or list(WORKS)
    if unknown := set(works) - set(WORKS):
        sys.exit(f"no such work: {', '.join(sorted(unknown))}; choose from {', '.join(WORKS)}")
    RESULTS.unlink(missing_ok=True)
    print("| Work | Case | Peer | Peer's time | Our time | Ratio | log₁₀ of our error |")
    print("|---|---|---|--:|--:|--:|--:|")
    records = [measure(work, job) for work in works for job in WORKS[work](build)]
    RESULTS.write_text(json.dumps(records, indent=1) + "\n")


if __name__ == "__main__":
    main()
