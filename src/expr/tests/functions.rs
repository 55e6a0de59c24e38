//! Each function against mpmath, against its own values within a box, and against the manual.

use std::collections::BTreeSet;

use rug::Float;

use super::{number, sample_to};
use crate::enclosure::function::{Admits, Axis, Rule, Singularity};
use crate::enclosure::{ComplexInterval, Function, Interval, Number};
use crate::error::Error;
use crate::expr::Formula;
use crate::expr::advice::REWRITINGS;
use crate::expr::names::{SYNONYMS, functions, usage};
use crate::scalar::Parts;

const HAS_FLINT: bool = cfg!(feature = "flint");

fn available() -> impl Iterator<Item = Function> {
    Function::ALL.iter().copied().filter(|function| HAS_FLINT || !function.needs_flint())
}

/// A seeded sequence of numbers below any count.
struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.below(1 << 30) as f64 / f64::from(1 << 30)
    }
}

fn value(text: &str) -> crate::error::Result<Parts<Float>> {
    sample_to(110, text, "0", "0")
}

/// Whether an error only says that FLINT is needed, in a build without it.
fn lacks_flint(error: &Error) -> bool {
    let text = error.to_string();
    !HAS_FLINT && (text.contains("`flint`") || text.contains("supported range"))
}

/// The rows are shared among threads, which is what `make test-flint` has Valgrind watch.
#[test]
fn values_agree_with_mpmath() {
    let rows: Vec<&str> = include_str!("../../../tests/fixtures/functions.tsv").lines().collect();
    let fault = |k: usize| {
        let [text, re, im] = rows[k].split('\t').collect::<Vec<_>>()[..] else {
            panic!("{}", rows[k])
        };
        let exact = Parts { re: number(re), im: Some(number(im)) };
        let is_wrong = |text: &str| match value(text) {
            Ok(Parts { re, im }) => {
                let found = Parts { re, im: Some(im.unwrap_or_else(|| number("0"))) };
                (found.distance(&exact).0 > exact.size().0 - 105.0)
                    .then(|| format!("{text} is {found:?}, not {exact:?}"))
            }
            Err(error) => (!lacks_flint(&error)).then(|| format!("{text}: {error}")),
        };
        // A real formula has the same value, or none if that is not real.
        let as_real = match Formula::parse(text) {
            Ok(formula) if !formula.is_complex() && im == "0.0" => is_wrong(text),
            Ok(formula) if !formula.is_complex() => {
                value(text).ok().map(|_| format!("{text} is not real"))
            }
            _ => None,
        };
        is_wrong(&format!("{text}+0*i")).or(as_real)
    };
    let (fault, count) = (&fault, rows.len());
    let faults: Vec<String> = std::thread::scope(|scope| {
        let share = |first| {
            scope.spawn(move || (first..count).step_by(4).filter_map(fault).collect::<Vec<_>>())
        };
        [0, 1, 2, 3].map(share).into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(!rows.is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn piecewise_functions_have_their_stated_values() {
    for (text, at, exact) in [
        ("sign(x)+floor(x)+ceil(x)", "-2.5", -6.0),
        ("sign(x)+heaviside(x)+unitstep(x)+arg(x)+atan2(x,x)", "0", 1.5),
        ("(x<0.3)+2*(x<=0.3)+4*(x>0.3)+8*(x≥0.3)", "0.3", 10.0),
        ("(x<0.3)+2*(x<=0.3)+4*(x>0.3)+8*(x>=0.3)", "0.3-1e-300", 3.0),
        ("1+x<2*x", "3", 1.0),
        ("floor(10*x)+ceil(log(8)/log(2))", "0.3", 6.0),
        ("floor(x)", "3-1e-300", 2.0),
        ("min(3,x,2)+max(-x,x^2,0.1,0)", "0.5", 0.75),
        ("if(x>0,sqrt(x),log(-x))", "-1", 0.0),
        ("if(x>0,sqrt(x),1/0)", "4", 2.0),
        ("if(x,sin(x)/x,1)", "0", 1.0),
        ("if(if(x<1,0,1),if(x<2,1/0,5),sqrt(-1))+if(1,2,3)", "3", 7.0),
        ("re(max(sqrt(x),1)*conj(i)^2)", "4", -2.0),
    ] {
        assert_eq!(sample_to(60, text, at, "0").unwrap().re, exact, "{text}");
    }
    assert_eq!(value("lambertw(-1/e)").unwrap().re, -1);
    assert!(value("i<1").unwrap_err().to_string().contains("not real"));
    assert!(value("ellipk(1)").unwrap_err().to_string().contains("ellipk is infinite"));
}

/// Arguments that suit a function, as points. One of them, which may be any number, is chosen to vary.
fn arguments(function: Function, dice: &mut Dice, bits: u32) -> (Vec<ComplexInterval>, usize) {
    let columns = function.row().arguments;
    let point = |admits, dice: &mut Dice| match admits {
        Admits::Order { .. } => dice.pick(&[-1.0, 0.0, 1.0, 3.0]),
        _ => dice.pick(&[0.375, 0.75, 2.0, 2.625, -1.25]),
    };
    let points =
        columns.iter().map(|column| Interval::new(point(column.admits, dice), bits).into());
    let points = points.collect();
    let free: Vec<_> = (0..columns.len())
        .filter(|&k| !matches!(columns[k].admits, Admits::Order { .. }))
        .collect();
    (points, if dice.below(2) == 0 { free[free.len() - 1] } else { dice.pick(&free) })
}

fn call(
    function: Function,
    arguments: &[ComplexInterval],
    index: usize,
    z: &ComplexInterval,
) -> ComplexInterval {
    let mut arguments: Vec<_> = arguments.iter().map(|each| each.clone().aimed(z.bits())).collect();
    arguments[index] = z.clone();
    ComplexInterval::call(function, &arguments.iter().collect::<Vec<_>>())
}

fn point(re: f64, im: f64, bits: u32) -> ComplexInterval {
    ComplexInterval::new(Interval::new(re, bits), Interval::new(im, bits))
}

fn check_boxes(cases: usize) {
    for function in available() {
        let (mut dice, mut enclosed) = (Dice(function as u64), 0);
        for _ in 0..cases {
            let (arguments, index) = arguments(function, &mut dice, 64);
            let reach = dice.pick(&[1.2, 1.2, 5.0]);
            let (re, size) = (dice.between(-reach, reach), dice.pick(&[1e-9, 1e-3, 0.05, 0.6]));
            let (im, height) = match dice.below(3) {
                0 => (0.0, 0.0),
                1 => (-size / 2.0, size),
                _ => (dice.between(-reach, reach), size),
            };
            let z = point(re, im, 64).hull(&point(re + size, im + height, 64));
            let image = call(function, &arguments, index, &z);
            if image.fault().is_some() {
                continue;
            }
            enclosed += 1;
            let context = format!("{function:?} in argument {index} of {arguments:?} on {z}");
            let at = |re, im| call(function, &arguments, index, &point(re, im, 160));
            for (across, up) in [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (0.3, 0.6)] {
                let y = at(re + across * size, im + up * height);
                assert!((&y - &image).least().is_zero(), "{context}: {image} misses {y}");
            }
            // What is analytic across the real axis does not jump there.
            if im < 0.0 && im + height > 0.0 && function.row().rule != Rule::NotAnalytic {
                let [above, on, below] = [1e-30, 0.0, -1e-30].map(|im| at(re, im));
                let is_near = |y: ComplexInterval| (y - &on).least() < (on.largest() + 1) * 1e-15;
                assert!(is_near(above) && is_near(below), "{context} jumps");
            }
        }
        assert!(enclosed > cases / 20, "{function:?} has {enclosed} enclosures");
    }
}

#[test]
fn a_box_encloses_the_values_within_it() {
    check_boxes(60);
}

#[test]
#[ignore = "takes minutes"]
fn many_boxes_enclose_the_values_within_them() {
    check_boxes(2000);
}

#[test]
fn a_box_that_meets_a_cut_or_a_pole_has_a_fault() {
    let on = |axis, place: f64| if axis == Axis::Real { (place, 0.0) } else { (0.0, place) };
    for function in available().filter(|function| function.row().rule != Rule::NotAnalytic) {
        for (index, column) in function.row().arguments.iter().enumerate() {
            let usual =
                |column: &crate::enclosure::function::Argument<Function>| match column.admits {
                    Admits::Order { .. } => point(-1.0, 0.0, 64),
                    _ => point(0.375, 0.0, 64),
                };
            let arguments: Vec<_> = function.row().arguments.iter().map(usual).collect();
            for singularity in column.singularities(false) {
                let (re, im) = match *singularity {
                    Singularity::Point(axis, place) => on(axis, place.into()),
                    Singularity::Cut(axis, from, to) => {
                        on(axis, if to.is_finite() { to - 0.4 } else { from.max(0.0) + 0.4 })
                    }
                    Singularity::IntegersUpTo(_) | Singularity::Integers => (-2.0, 0.0),
                    Singularity::Crossing => (0.375, 0.0),
                    Singularity::Angle => (0.0, 0.375),
                    _ => continue,
                };
                // The place lies within the box, or on a corner.
                for [from, to] in [[-1e-3, 1e-3], [0.0, 1e-3], [-1e-9, 0.0]] {
                    let z = point(re + from, im + from, 64).hull(&point(re + to, im + to, 64));
                    let image = call(function, &arguments, index, &z);
                    assert!(image.fault().is_some(), "{function:?} in argument {index} on {z}");
                }
            }
        }
    }
}

#[test]
fn each_derivative_in_the_table_agrees_with_a_difference_quotient() {
    let step = point(0.5_f64.powi(60), 0.0, 200);
    for function in available() {
        let (mut dice, mut tried) = (Dice(function as u64), 0);
        for case in 0..24 {
            let (mut arguments, index) = arguments(function, &mut dice, 200);
            let im = if case % 2 == 0 { 0.0 } else { dice.between(-0.5, 0.5) };
            let z = point(dice.between(-1.5, 2.0), im, 200);
            let [value, next] = [&z, &(&z + &step)].map(|z| call(function, &arguments, index, z));
            arguments[index] = z;
            let slope = ComplexInterval::derivative(
                function,
                index,
                &arguments.iter().collect::<Vec<_>>(),
                &value,
            );
            tried += usize::from(value.is_finite());
            // Along a cut a derivative may be that of the other side.
            if value.is_finite() && slope.is_finite() && (im != 0.0 || value.is_real()) {
                let error = ((next - value) / &step - &slope).largest();
                assert!(
                    error < (slope.largest() + 1) * 1e-7,
                    "{function:?} in {index} of {arguments:?}"
                );
            }
        }
        assert!(tried > 0, "{function:?}");
    }
}

/// The cells of the manual's tables that stand under a heading.
fn manual_rows(heading: &str) -> Vec<Vec<&'static str>> {
    let page = include_str!("../../../docs/formulas.md");
    let section =
        page.split(&format!("# {heading}\n")).nth(1).unwrap().split("\n#").next().unwrap();
    section
        .lines()
        .filter(|line| line.starts_with("| `"))
        .map(|line| line.split(" | ").collect())
        .collect()
}

fn quoted(cell: &str) -> impl Iterator<Item = &str> {
    cell.split('`').skip(1).step_by(2)
}

#[test]
fn the_manual_lists_every_function_with_a_true_example() {
    for (heading, needs_flint) in [("Functions", false), ("Functions from FLINT", true)] {
        let rows = manual_rows(heading);
        let listed = rows.iter().flat_map(|row| quoted(row[0])).flat_map(str::split_whitespace);
        let listed: BTreeSet<String> = listed.map(|entry| entry.replace("(x)", "")).collect();
        let own = functions().filter(|(_, (function, _))| function.needs_flint() == needs_flint);
        assert_eq!(
            listed,
            own.map(|(name, (function, _))| usage(name, function).replace("(x)", "")).collect()
        );
        for row in rows.iter().filter(|_| HAS_FLINT || !needs_flint) {
            let sides: Vec<_> =
                quoted(row[2]).map(|side| value(&format!("({side})+0*i")).unwrap()).collect();
            assert!(sides[0].distance(&sides[1]).0 < -100.0, "{}", row[2]);
        }
    }
    let rows = manual_rows("Names from other systems");
    let listed: BTreeSet<_> = rows
        .iter()
        .flat_map(|row| {
            let own = quoted(row[0]).next().unwrap();
            quoted(row[1])
                .flat_map(str::split_whitespace)
                .map(move |name| (own, name.to_lowercase()))
        })
        .collect();
    let own =
        |function: Function| if function == Function::NotBelow { "x>=0" } else { function.name() };
    let synonyms = SYNONYMS
        .iter()
        .flat_map(|(function, names)| names.iter().map(|&name| (own(*function), name.into())));
    assert_eq!(listed, synonyms.collect());
}

#[test]
fn foreign_names_work_or_get_a_hint() {
    for (text, same) in [
        ("arctan2(1,-2)+Heaviside(3)+EulerGamma", "atan2(1,-2)+1+euler"),
        ("jv(2,3)+j0(1)+ProductLog(2)", "besselj(2,3)+besselj(0,1)+lambertw(2)"),
        ("kv(1/3,2)+BesselK(1,2)+k0(3)", "besselk(1/3,2)+besselk(1,2)+besselk(0,3)"),
    ] {
        match value(text) {
            Err(error) => {
                assert!(lacks_flint(&error) && error.to_string().contains("--features"), "{error}")
            }
            Ok(found) => assert_eq!(found.re, value(same).unwrap().re),
        }
    }
    let message = |text: &str| Formula::parse(text).unwrap_err().to_string();
    for (text, hint) in [
        ("t^2*sin(t)", "write x^2*sin(x)"),
        ("a*x", "needs a number"),
        ("gammaln(x)", "log(abs(gamma(x)))"),
        ("ellK(x)", "ellipk(k^2)"),
        ("log(2,x)", "log(x)/log(b)"),
        ("ArcTan(x,1)", "atan2(y,x)"),
        ("expint(x)", "e1(x)"),
        ("0<x<1", "(0<x)*(x<1)"),
        ("if(x==0,1,x)", "<="),
        ("gama(x)", "did you mean gamma?"),
    ] {
        assert!(message(text).contains(hint), "{}", message(text));
    }
    for other in "sinc2 cosc sine sd nc ns sc cd ellipf ellippi hyp2f0 hyp1f2 airyci besselz expm logm erfz tanc log3 cis".split(' ') {
        assert!(!message(&format!("{other}(x)")).contains("did you mean"), "{other}");
    }
    for name in REWRITINGS.iter().flat_map(|entry| entry.0) {
        assert!(!message(&format!("{name}(x)")).contains("the names are"), "{name}");
    }
    let hints = |text| Formula::parse(text).unwrap().hints().join(" ");
    assert!(hints("sinc(x)").contains("sinc(pi*x)") && hints("sinc(pi*x)").is_empty());
}

/// A formula of every kind of function, with hostile arguments.
fn hostile(dice: &mut Dice, depth: usize) -> String {
    let leaves = "x x x x 0 1 2 -1 -3 0.5 1/3 i pi 9*i 200 999 9999 -9999.5 1e5 1e6 1e7*i 1e9 1e30 -1e30 \
                  1e-30 1e999 1e-999 7e4000 1e-9999 1e99999 1+1e-99";
    let names: Vec<_> =
        functions().filter(|(_, (function, _))| HAS_FLINT || !function.needs_flint()).collect();
    let special: Vec<_> =
        names.iter().copied().filter(|(_, (function, _))| function.row().cost > 1.0).collect();
    match if depth == 0 { 0 } else { dice.below(10) } {
        0..=1 => dice.pick(&leaves.split_whitespace().collect::<Vec<_>>()).into(),
        2..=3 => format!(
            "({}{}{})",
            hostile(dice, depth - 1),
            dice.pick(&["+", "-", "*", "/", "^"]),
            hostile(dice, depth - 1)
        ),
        // A zero that no precision can show.
        4 => format!("({0}-{0})", hostile(dice, depth - 1)),
        kind => {
            let (name, (function, _)) = dice.pick(if kind == 5 { &names } else { &special });
            let last = function.row().arguments.len() - 1;
            let arguments: Vec<_> = (0..=last)
                .map(|k| hostile(dice, if k == last { depth - 1 } else { depth / 3 }))
                .collect();
            format!("{name}({})", arguments.join(","))
        }
    }
}

/// The processor time of this thread, where Linux tells it.
fn cpu_seconds() -> f64 {
    let text = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    text.split(' ').next().and_then(|field| field.parse().ok()).unwrap_or(0.0) / 1e9
}

/// Each formula has a finite value at 30 digits or a typed error. The slowest are printed.
fn fuzz(seeds: std::ops::Range<u64>) {
    let (mut values, count) = (0, seeds.end - seeds.start);
    for seed in seeds {
        let mut dice = Dice(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let text = hostile(&mut dice, 1 + seed as usize % 3);
        let (anchor, offset) = dice.pick(&[
            ("0", "0.3"),
            ("0", "1e-200"),
            ("1", "-1e-200"),
            ("0", "-25"),
            ("0", "15000"),
        ]);
        if text.len() >= 100 {
            continue;
        }
        let start = cpu_seconds();
        match sample_to(100, &text, anchor, offset) {
            Ok(value) => {
                assert!(value.is_finite(), "{text}");
                values += 1;
            }
            Err(error) => assert!(error.is_bad_input(), "{text}: {error}"),
        }
        let spent = cpu_seconds() - start;
        if spent >= 0.5 {
            println!("{spent:.1} s for seed {seed}: {text} at {anchor} + {offset}");
        }
    }
    assert!(values > count / 4);
}

#[test]
fn hostile_formulas_have_a_value_or_an_error() {
    fuzz(0..100);
}

#[test]
#[ignore = "takes minutes"]
fn many_hostile_formulas_have_a_value_or_an_error() {
    fuzz(100..4000);
}
