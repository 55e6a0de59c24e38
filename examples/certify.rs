//! Proves an error bound for a closure, and encloses its integral and one of its values.
//!
//! The function is `√x · log x / (1 + x)` on `[0, 1]`. Its integral is `4G − 4`, with Catalan's `G`.

use endfun::Fit;
use endfun::certify::Certifier;
use endfun::enclosure::Interval;
use endfun::rug::Float;
use endfun::rug::float::Constant;

fn main() -> endfun::Result<()> {
    let [zero, one] = [0, 1].map(|end| Float::with_val(64, end));
    let f = |x: &Float| x.clone().sqrt() * x.clone().ln() / (x.clone() + 1_u32);
    let p = Fit::on(zero, one).digits(40).run(f)?;

    let certificate = Certifier::new(|x| x.sqrt() * x.ln() / (x + 1)).certify(&p)?;
    let [_, bound] = Interval::new(certificate.bound(), 64).to_decimals(3);
    println!("degree {}: |f - p| <= {bound} on all of [0, 1]", p.degree());

    let tenth = Interval::from_decimal("0.1", 200)?;
    println!("f(0.1)   in {:.43}", certificate.enclose(&tenth)?.re());

    let exact = (Float::with_val(200, Constant::Catalan) - 1_u32) * 4_u32;
    println!("integral in {:.43}", certificate.integral().re());
    println!("4G - 4    = {exact:.43}");
    assert!(certificate.integral().re().contains(&exact));
    Ok(())
}
