//! This crate's side of the comparisons of compiled evaluation.

use std::hint::black_box;

use endfun::Fit;

use super::{Outcome, bytes, least_time, peak, wave};

/// The time of one kind of work on one function, and the values at `xs`.
pub fn run(work: &str, case: &str, xs: &[f64]) -> Outcome<(f64, Vec<u8>)> {
    let unit = Fit::on(0.0, 1.0).digits(12);
    let inner = Fit::on(0.01, 3.0).digits(12);
    match case {
        "power-log" => time(work, unit, xs, |x| x.powf(0.37) * x.ln()),
        "power-wave" => time(work, unit, xs, |x| x.powf(0.37) * (100.0 * x).cos()),
        "power-peak" => time(work, unit, xs, |x| x.powf(0.37) / (1.0 + 1e4 * (x - 0.5).powi(2))),
        "exp" => time(work, unit, xs, f64::exp),
        "cosine" => time(work, unit, xs, |x| (100.0 * x).cos()),
        "runge" => time(work, unit, xs, |x| 1.0 / (1.0 + 1e4 * (x - 0.5).powi(2))),
        "inner-log" => time(work, inner, xs, |x| x.powf(0.37) * x.ln()),
        "peak" => time(work, unit.digits(13), xs, peak),
        "whirl" => time(work, unit.digits(10), xs, |x| x.sqrt() * (2500.0 * x).cos()),
        "wave" => {
            let fit = unit.digits(10);
            let p = fit.run(wave)?;
            let (seconds, quick) = match work {
                "compiled-fit" => (least_time(&mut (), |_| (), |_| fit.run(wave)).0, p.compile()),
                _ => least_time(&mut (), |_| (), |_| p.compile()),
            };
            let quick = quick?;
            let values = xs.iter().map(|x| Ok(quick.eval(x)?.re)).collect::<Outcome<Vec<_>>>()?;
            Ok((seconds, bytes(values)))
        }
        _ => Err(format!("no such job: {work} {case}").into()),
    }
}

/// The function is a type parameter, so that the loop over the closure is as quick as it can be.
fn time(
    work: &str,
    fit: Fit<f64>,
    xs: &[f64],
    f: impl Fn(f64) -> f64 + Sync,
) -> Outcome<(f64, Vec<u8>)> {
    let p = fit.run(&f)?;
    let (quick, mut values) = (p.compile()?, vec![0.0; xs.len()]);
    quick.eval_into(xs, &mut values)?;
    let job = |values: &mut Vec<f64>| -> endfun::Result<()> {
        match work {
            "compiled-closure" => values.iter_mut().zip(xs).for_each(|(value, &x)| *value = f(x)),
            "compiled-one" => {
                for (value, x) in values.iter_mut().zip(xs) {
                    *value = quick.eval(x)?;
                }
            }
            "compiled-16" => {
                for (xs, values) in xs.chunks(16).zip(values.chunks_mut(16)) {
                    quick.eval_into(xs, values)?;
                }
            }
            "compiled-fit" => drop(black_box(fit.run(&f)?)),
            "compiled-build" => drop(black_box(p.compile()?)),
            _ => quick.eval_into(xs, values)?,
        }
        Ok(())
    };
    let (seconds, outcome) = least_time(&mut values, |_| (), job);
    outcome?;
    Ok((seconds, bytes(values)))
}
