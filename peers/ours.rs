//! This crate's side of the comparison in `compare.py`.
//!
//! `peers WORK CASE INPUT OUTPUT` reads the job's data from one file, writes its answer to the
//! other, and prints the least time of a few runs in seconds. Arrays of `f64` are raw, in the
//! machine's byte order; other numbers are decimals, one a line.

mod compiled;

use std::error::Error;
use std::f64::consts::PI;
use std::fs;
use std::hint::black_box;
use std::time::{Duration, Instant};

use endfun::dct::Dct;
use endfun::num_complex::Complex64;
use endfun::rug::Float;
use endfun::{Approximant, Fit, MapKind, Real, Value};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// How long a job is repeated for; `compare.py` gives the peers the same.
const BUDGET: Duration = Duration::from_millis(150);

/// The least time of at least three runs. Only `work` is timed, not `prepare`.
fn least_time<S, Y>(
    state: &mut S,
    prepare: impl Fn(&mut S),
    work: impl Fn(&mut S) -> Y,
) -> (f64, Y) {
    let (start, mut least, mut runs) = (Instant::now(), f64::INFINITY, 0);
    loop {
        prepare(state);
        let before = Instant::now();
        let answer = black_box(work(state));
        least = least.min(before.elapsed().as_secs_f64());
        runs += 1;
        if runs >= 3 && start.elapsed() > BUDGET {
            return (least, answer);
        }
    }
}

fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk)).collect()
}

fn bytes(values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    values.into_iter().flat_map(f64::to_ne_bytes).collect()
}

fn complex_bytes<V: Into<Complex64>>(values: Vec<V>) -> Vec<u8> {
    bytes(values.into_iter().map(V::into).flat_map(|z| [z.re, z.im]))
}

fn transform<T: Real>(input: Vec<T>, bits: u32) -> Outcome<(f64, Vec<T>)> {
    let (plan, mut values) = (Dct::new(input.len() - 1, bits)?, input.clone());
    let (seconds, outcome) = least_time(
        &mut values,
        |values| values.clone_from(&input),
        |values| plan.transform(values),
    );
    outcome?;
    Ok((seconds, values))
}

fn wave(x: f64) -> Complex64 {
    Complex64::from_polar(x.powf(0.2), -800.0 * PI * x)
}

fn peak(x: f64) -> f64 {
    x.sqrt() / (1.0 + 1e4 * (x - 0.5).powi(2))
}

/// The time of an automatic fit, and its values at `xs`.
fn fit<V>(function: impl Fn(f64) -> V + Sync, digits: u32, xs: &[f64]) -> Outcome<(f64, Vec<u8>)>
where
    V: Value<Real = f64> + endfun::Output<f64, Value = V> + Into<Complex64>,
{
    let run = |_: &mut ()| Fit::on(0.0, 1.0).digits(digits).run(&function);
    let (seconds, p) = least_time(&mut (), |_| (), run);
    Ok((seconds, complex_bytes(p?.eval_many(xs)?)))
}

/// The time to evaluate at `xs`, set-up included, and the values.
fn eval<V>(p: &Approximant<V>, xs: &[f64]) -> Outcome<(f64, Vec<u8>)>
where
    V: Value<Real = f64> + Into<Complex64>,
{
    let (seconds, values) = least_time(&mut (), |_| (), |_| p.eval_many(xs));
    Ok((seconds, complex_bytes(values?)))
}

fn sde(alpha: f64, length: f64, degree: usize) -> Fit<f64> {
    Fit::on(0.0, 1.0).map(MapKind::Sde).alpha(alpha).length(length).degree(degree)
}

fn run(work: &str, case: &str, input: &[u8]) -> Outcome<(f64, Vec<u8>)> {
    match (work, case) {
        ("dct-f64", _) => transform(floats(input), 53).map(|(time, values)| (time, bytes(values))),
        ("dct-mp", bits) => {
            let bits = bits.parse()?;
            let values = str::from_utf8(input)?.lines().map(|line| Float::from_decimal(line, bits));
            let (time, values) =
                transform(values.collect::<Option<_>>().ok_or("bad number")?, bits)?;
            let lines: Vec<String> = values.iter().map(Float::to_decimal).collect();
            Ok((time, lines.join("\n").into_bytes()))
        }
        ("fit-f64", "root") => fit(f64::sqrt, 13, &floats(input)),
        ("fit-f64", "ripple") => fit(|x| x.sqrt() * (100.0 * x).cos(), 12, &floats(input)),
        ("fit-f64", "wave") => fit(wave, 10, &floats(input)),
        ("fit-f64", "peak") => fit(peak, 13, &floats(input)),
        ("eval-f64", "root") => eval(&sde(8.0, 12.1486, 51).run(f64::sqrt)?, &floats(input)),
        ("eval-f64", "wave") => eval(&sde(0.078, 0.6176, 1200).run(wave)?, &floats(input)),
        ("eval-f64", "peak") => eval(&sde(0.04, 0.5469, 1200).run(peak)?, &floats(input)),
        ("eval-f64", "hum") => {
            let p = sde(0.01, 0.5125, 65_536).run(|x: f64| x.sqrt() * (196_000.0 * x).cos())?;
            eval(&p, &floats(input))
        }
        _ if work.starts_with("compiled-") => compiled::run(work, case, &floats(input)),
        _ => Err(format!("no such job: {work} {case}").into()),
    }
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [work, case, input, output] = &arguments[..] else {
        return Err("usage: peers WORK CASE INPUT OUTPUT; `make peers` runs the comparison".into());
    };
    let (seconds, answer) = run(work, case, &fs::read(input)?)?;
    fs::write(output, answer)?;
    println!("{seconds:e}");
    Ok(())
}
