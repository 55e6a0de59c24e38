//! Which map reaches ten digits of `√x·cos 100x` at the least degree?

use endfun::Fit;
use endfun::study::Study;

fn main() -> endfun::Result<()> {
    let study = Study::new(Fit::on(0.0, 1.0).digits(10), |x: f64| x.sqrt() * (100.0 * x).cos());
    for entry in study.comparison(&[0.2, 0.8])? {
        let l0 = entry.l0.map_or(String::new(), |l0| format!(", L₀ = {l0}"));
        let degree = entry.degree.map_or("out of reach".into(), |degree| degree.to_string());
        println!("{}{l0}, {:?}: n = {degree}", entry.schedule.kind(), entry.basis);
    }
    Ok(())
}
