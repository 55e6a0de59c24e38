//! Sets estimated beside true error, for the table in `docs/automatic.md`.

use endfun::rug::Float;
use endfun::{Approximant, Fit, Formula, Real, Result, Value};

/// Points at every scale of distance from both ends, evenly between, and round 0.3.
fn points() -> Vec<String> {
    let ends = (1..=1200).flat_map(|k| [format!("10^(-{k}/4)"), format!("1-10^(-{k}/4)")]);
    let middle = (1..4000).map(|k| format!("{k}/4000"));
    ends.chain(middle).chain((-200..=200).map(|k| format!("0.3+{k}e-6"))).collect()
}

/// The largest error, against the formula at 400 bits, relative to the scale of the fit.
fn true_error<T: Real>(p: &Approximant<T>, text: &str) -> Result<f64> {
    let mut largest: f64 = 0.0;
    let points = points();
    let values = p.eval_exact(&points.iter().map(|x| x.parse()).collect::<Result<Vec<_>>>()?)?;
    for (x, found) in points.iter().zip(values) {
        let exact: Float = Formula::parse(&text.replace('X', &format!("({x})")))?.constant(400)?;
        let value: Float = Formula::parse(&found.value.to_decimal())?.constant(400)?;
        largest = largest.max((exact - value).abs().to_f64());
    }
    Ok(largest / p.report().scale().to_f64())
}

fn row<T: Real + Value<Real = T>>(text: &str, digits: u32) -> Result<()> {
    let formula: Formula = text.replace('X', "x").parse()?;
    let outcome =
        Fit::on_exact(&["0".parse()?, "1".parse()?]).digits(digits).run_formula::<T>(&formula);
    let (p, verdict) = match &outcome {
        Ok(p) => (Some(p), "converged".to_owned()),
        Err(failure) => {
            (failure.best(), format!("{:?}", failure.error()).split(' ').take(1).collect())
        }
    };
    let Some(p) = p else { return outcome.map(drop).map_err(Into::into) };
    let (report, error) = (p.report(), true_error(p, text)?);
    let (map, degree, samples) = (p.pieces()[0].map().kind(), p.degree(), report.samples());
    let estimate = report.error().to_f64();
    println!(
        "| `{formula}` | {digits} | {verdict} | {map} | {degree} | {samples} | {estimate:.1e} | {error:.1e} |"
    );
    Ok(())
}

fn main() -> Result<()> {
    println!(
        "| f | Digits | Result | Map | n | Samples | Estimated | True |\n|---|---|---|---|---|---|---|---|"
    );
    for (text, digits) in [
        ("sqrt(X)", 13),
        ("X*log(X)", 13),
        ("sqrt(X)*cos(100*X)", 12),
        ("sqrt(X)/(1+100^2*(X-1/2)^2)", 13),
        ("X/(X+1e-20)", 13),
        ("abs(X-0.3)", 4),
        ("abs(X-0.3)", 13),
        ("sin(1/X)", 13),
        ("1/log(X/2)", 13),
        ("X^(1/100)", 13),
        ("sqrt(X)+1e-8*sin(1e12*X)", 13),
        ("sqrt(X)+exp(-1e8*(X-0.3)^2)", 10),
    ] {
        row::<f64>(text, digits)?;
    }
    for (text, digits) in [("X^(1/100)", 30), ("X*log(X)*(1-X)^(1/3)", 50), ("sqrt(X)", 100)] {
        row::<Float>(text, digits)?;
    }
    Ok(())
}
