//! Criterion benchmarks of each operator on a power, in `f64` and at 40 digits, the fit included.

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use endfun::num_complex::Complex;
use endfun::rug::Float;
use endfun::{Approximant, Fit, Formula, Real, Result};

fn operators<T: Real>(criterion: &mut Criterion, name: &str, fit: &Fit<T>) -> Result<()> {
    let power: Formula = "sqrt(x)".parse()?;
    let number = |text: &str| Formula::parse(text)?.constant::<T>(256);
    let (order, z) = (number("1/3")?, Complex::new(number("0.3")?, number("1e-9")?));
    let apply = |operator: &dyn Fn(&Approximant<T>) -> Result<Approximant<T>>| {
        fit.refine(|fit, _| operator(&fit.run_formula(&power)?)).map(drop)
    };
    let jobs: [(&str, &dyn Fn() -> Result<()>); 8] = [
        ("integral", &|| apply(&|p| p.fractional_integral(&order))),
        ("derivative", &|| apply(&|p| p.fractional_integral(-order.clone()))),
        ("caputo", &|| apply(&|p| p.caputo_derivative(&order))),
        ("convolution", &|| apply(&|p| p.convolve(p))),
        ("hilbert", &|| apply(&Approximant::hilbert)),
        ("cauchy", &|| fit.clone().shortest().run_formula::<T>(&power)?.cauchy(&z).map(drop)),
        ("inverse", &|| apply(&Approximant::inverse)),
        ("gauss-100", &|| fit.gauss_formula(&power, 100).map(drop)),
    ];
    let mut group = criterion.benchmark_group(name);
    group.sampling_mode(SamplingMode::Flat);
    for (name, job) in jobs {
        group.bench_function(name, |b| b.iter(|| job().unwrap()));
    }
    group.finish();
    Ok(())
}

fn main() -> Result<()> {
    let second = Duration::from_secs(1);
    let brief =
        Criterion::default().sample_size(10).warm_up_time(second / 4).measurement_time(second);
    let mut criterion = brief.configure_from_args();
    operators(&mut criterion, "f64", &Fit::on(0.0, 1.0))?;
    let unit = Fit::on(Float::with_val(64, 0), Float::with_val(64, 1));
    operators(&mut criterion, "40-digits", &unit.digits(40))?;
    criterion.final_summary();
    Ok(())
}
