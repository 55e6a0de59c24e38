//! How time and memory grow with the degree, and what threads and vectors gain, as Markdown.
//!
//! Every measurement runs in a fresh process, so that no plan is cached and the peak of resident
//! memory is its own. Memory is read from Linux's `/proc`; elsewhere it shows as NaN.

use std::error::Error;
use std::hint::black_box;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use endfun::rug::Float;
use endfun::{Approximant, Fit, MapKind, Real};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Tells a process to take one measurement: `job bits size`.
const JOB: &str = "ENDFUN_SCALING_JOB";

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    bytes: f64,
    degree: f64,
}

fn resident_bytes(field: &str) -> f64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix(field));
    line.and_then(|line| line.split_whitespace().next()?.parse().ok()).unwrap_or(f64::NAN) * 1024.0
}

/// `√x cos(ωx)`, fitted automatically or at a given degree.
fn ripple<T>(bits: u32, omega: usize, degree: Option<usize>) -> Outcome<Approximant<T>>
where
    T: Real + endfun::Output<T, Value = T>,
{
    let number = |value: f64| T::from_f64(value, bits);
    let fit = Fit::on(number(0.0), number(1.0));
    let fit = match degree {
        None if bits == 53 => fit.digits(8).max_degree(1 << 22),
        None => fit.digits(60).bits(bits),
        Some(degree) => {
            fit.map(MapKind::Sde).alpha(number(0.04)).length(number(0.55)).degree(degree)
        }
    };
    let omega = number(omega as f64);
    let function = |at: &endfun::Point<T>| at.from_left().sqrt() * (at.from_left() * &omega).cos();
    Ok(fit.run_at(function).map_err(endfun::Error::from)?)
}

/// `√x/(1 + w²(x − 0.4)²)`, whose degree a fit can learn only from the decay of its coefficients.
fn peak<T: Real + endfun::Output<T, Value = T>>(
    bits: u32,
    sharpness: usize,
) -> Outcome<Approximant<T>> {
    let number = |value: f64| T::from_f64(value, bits);
    let fit = Fit::on(number(0.0), number(1.0))
        .bits(bits)
        .max_degree(1 << if bits == 53 { 22 } else { 18 });
    let function = |at: &endfun::Point<T>| {
        let offset = (at.from_left() - number(0.4)) * number(sharpness as f64);
        at.from_left().sqrt() / (offset.clone() * offset + number(1.0))
    };
    Ok(fit
        .digits(if bits == 53 { 10 } else { 60 })
        .run_at(function)
        .map_err(endfun::Error::from)?)
}

/// The time of one job, and the degree that it worked at.
fn work<T: Real + endfun::Output<T, Value = T>>(
    job: &str,
    bits: u32,
    size: usize,
) -> Outcome<(f64, usize)> {
    let mut start = Instant::now();
    let p = match job {
        "peak" => peak::<T>(bits, size)?,
        "waves" => ripple::<T>(bits, size, None)?,
        "fixed" => ripple::<T>(bits, size, Some(size))?,
        "root" => {
            let fit = Fit::on(T::from_int(0, bits), T::from_int(1, bits)).digits(size as u32);
            fit.run_at(|at| at.from_left().sqrt()).map_err(endfun::Error::from)?
        }
        _ => {
            let degree = if job == "batch" { size } else { 1200 };
            let p = ripple::<T>(bits, 2 * degree, Some(degree))?;
            let point = |j: usize| T::from_f64((j as f64 * 0.618_033_988_749_895).fract(), bits);
            let count = if job == "batch" && bits == 53 { 10 * size } else { size };
            let xs: Vec<T> = (0..count).map(point).collect();
            // Short jobs are repeated, for the clock's sake.
            let repeats = if job == "batch" { 1 } else { 100_000_usize.div_ceil(count) };
            // This resets the peak; if it cannot, the fit's own peak counts too.
            let _ = fs::write("/proc/self/clear_refs", "5");
            start = Instant::now();
            for _ in 0..repeats {
                black_box(match job {
                    "scalar" => xs.iter().map(|x| p.eval(x)).collect(),
                    _ => p.eval_many(&xs),
                }?);
            }
            return Ok((start.elapsed().as_secs_f64() / repeats as f64, degree));
        }
    };
    Ok((start.elapsed().as_secs_f64(), p.degree()))
}

fn child(order: &str) -> Outcome<()> {
    let [job, bits, size] = order.split(' ').collect::<Vec<_>>()[..] else {
        return Err(format!("{JOB} must be `job bits size`").into());
    };
    let (bits, size, before) = (bits.parse()?, size.parse()?, resident_bytes("VmRSS:"));
    let (seconds, degree) = if bits == 53 { work::<f64> } else { work::<Float> }(job, bits, size)?;
    println!("{seconds} {} {degree}", resident_bytes("VmHWM:") - before);
    Ok(())
}

/// What a process is to do: the job, its bits, its size, and the number of threads.
type Order<'a> = (&'a str, u32, usize, usize);

fn run_once((job, bits, size, threads): Order) -> Outcome<Cost> {
    let output = Command::new(env::current_exe()?)
        .env(JOB, format!("{job} {bits} {size}"))
        .env("RAYON_NUM_THREADS", threads.to_string())
        .output()?;
    let numbers = str::from_utf8(&output.stdout)?.split_whitespace().map(str::parse);
    let [seconds, bytes, degree] = numbers.collect::<Result<Vec<f64>, _>>()?[..] else {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    };
    Ok(Cost { seconds, bytes, degree })
}

/// The quickest run of each order. They take turns, up to nine, so that a slow spell of the machine
/// falls on all alike.
fn measure<const N: usize>(orders: [Order; N]) -> Outcome<[Cost; N]> {
    let (start, mut least) =
        (Instant::now(), [Cost { seconds: f64::INFINITY, bytes: 0.0, degree: 0.0 }; N]);
    for _ in (0..9).take_while(|_| start.elapsed().as_secs() < 15) {
        for (least, order) in least.iter_mut().zip(orders) {
            let cost = run_once(order)?;
            if cost.seconds < least.seconds {
                *least = cost;
            }
        }
    }
    Ok(least)
}

fn duration(cost: Cost) -> String {
    match cost.seconds {
        seconds @ ..1e-3 => format!("{:.0} µs", seconds * 1e6),
        seconds @ ..1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}

fn precision(bits: u32) -> String {
    if bits == 53 { "f64".into() } else { format!("{bits} bits") }
}

fn growth() -> Outcome<()> {
    println!("| Ten times the length | Precision | Degrees | Times | Time ratio | Memory ratio |");
    println!("|---|---|---|---|--:|--:|");
    for (name, job, sizes) in [
        ("Automatic fit of waves", "waves", [[28_600, 305_000], [21_800, 281_500]]),
        ("Automatic fit of a peak", "peak", [[1340, 13_300], [235, 2300]]),
        ("Fit at a given degree", "fixed", [[10_000, 100_000]; 2]),
        ("Batch evaluation", "batch", [[10_000, 100_000]; 2]),
    ] {
        for (bits, sizes) in [53, 256].into_iter().zip(sizes) {
            let [short, long] = measure(sizes.map(|size| (job, bits, size, 1)))?;
            let degrees = format!("{}, {}", short.degree, long.degree);
            let times = format!("{}, {}", duration(short), duration(long));
            let (time, memory) = (long.seconds / short.seconds, long.bytes / short.bytes);
            println!(
                "| {name} | {} | {degrees} | {times} | {time:.1} | {memory:.1} |",
                precision(bits)
            );
        }
    }
    Ok(())
}

fn memory() -> Outcome<()> {
    println!("| Peak memory | Precision | Degree | Time | MiB | Times the coefficients |");
    println!("|---|---|--:|--:|--:|--:|");
    for (name, job, bits, size) in [
        ("Fit at a given degree", "fixed", 53, 1 << 20),
        ("Automatic fit of waves", "waves", 53, 3_263_000),
        ("Automatic fit of a peak", "peak", 53, 135_000),
        ("Fit at a given degree", "fixed", 1024, 1 << 16),
        ("Automatic fit of waves", "waves", 1024, 180_000),
        ("Automatic fit of a peak", "peak", 1024, 1500),
    ] {
        let cost = run_once((job, bits, size, 2))?;
        // An MPFR number is its limbs and a header of 32 bytes.
        let coefficient = if bits == 53 { 8.0 } else { f64::from(bits / 8 + 32) };
        let (size, ratio) =
            (cost.bytes / f64::from(1 << 20), cost.bytes / (coefficient * cost.degree));
        let (precision, time) = (precision(bits), duration(cost));
        println!("| {name} | {precision} | {} | {time} | {size:.0} | {ratio:.1} |", cost.degree);
    }
    Ok(())
}

fn gains() -> Outcome<()> {
    println!("| Gain | Without | With | Ratio |");
    println!("|---|--:|--:|--:|");
    let row = |name: String, without: Cost, with: Cost| {
        let ratio = without.seconds / with.seconds;
        println!("| {name} | {} | {} | {ratio:.2} |", duration(without), duration(with));
    };
    for digits in [1000, 3000] {
        let [one, two] = measure([1, 2].map(|threads| ("root", 64, digits, threads)))?;
        row(format!("A second thread: √x to {digits} digits, n = {}", one.degree), one, two);
    }
    for count in [64, 1000, 100_000] {
        let [scalar, vector] = measure(["scalar", "vector"].map(|job| (job, 53, count, 1)))?;
        row(
            format!("`eval_many` for a loop of `eval`: f64, n = 1200, {count} points"),
            scalar,
            vector,
        );
    }
    Ok(())
}

fn main() -> Outcome<()> {
    if let Ok(order) = env::var(JOB) {
        return child(&order);
    }
    // `cargo test --all-targets` runs benchmarks too, without this flag.
    if env::args().any(|argument| argument == "--bench") {
        for table in [growth, memory, gains] {
            table()?;
            println!();
        }
    }
    Ok(())
}
