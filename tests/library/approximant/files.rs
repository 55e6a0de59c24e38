//! The file format: exact round trips, files of released versions, and damaged ones.

use endfun::num_complex::Complex;
use endfun::{Approximant, Error, Fit, Value};
use serde_json::Value as Json;

use crate::support::{Random, Wide};

const REAL: &str = include_str!("../../fixtures/v1/real.json");
const COMPLEX: &str = include_str!("../../fixtures/v1/complex.json");
const PIECES: &str = include_str!("../../fixtures/v1/pieces.json");
const WHOLE_LINE: &str = include_str!("../../fixtures/v1/whole-line.json");

fn check_round_trip<V: Value>(p: &Approximant<V>) {
    let back = Approximant::<V>::from_json(&p.to_json()).unwrap();
    assert!(back == *p && back.to_json() == p.to_json());
    assert!(
        back.report().error() == p.report().error()
            && back.report().samples() == p.report().samples()
    );
}

#[test]
fn every_kind_comes_back_bit_for_bit() {
    check_round_trip(&Fit::on(0.0, 1.0).run(f32::sqrt).unwrap());
    check_round_trip(&Fit::on(0.0, 1.0).run(|_: f64| 0.0).unwrap());
    check_round_trip(&Fit::on(0.0, 1.0).run(|x: f64| Complex::cis(300.0 * x) * 1e-250).unwrap());
    check_round_trip(
        &Fit::on_pieces([-1.0, 0.0, f64::INFINITY])
            .run(|x: f64| x.abs().ln() / (1.0 + x * x))
            .unwrap(),
    );
    use endfun::Real;
    check_round_trip(
        &Fit::on(Wide::from_int(0, 333), Wide::pi(333))
            .digits(25)
            .run(|x| Real::sqrt(std::borrow::Borrow::<Wide>::borrow(&x).to_owned()))
            .unwrap(),
    );
}

#[test]
fn files_of_version_1_open_whole() {
    let real = Approximant::<f64>::from_json(REAL).unwrap();
    assert!((real.eval(0.25).unwrap() - 0.5).abs() < 1e-13 && real.roots().unwrap() == [0.0]);
    let complex = Approximant::<Complex<f64>>::from_json(COMPLEX).unwrap();
    assert!((complex.eval(0.125).unwrap() - Complex::cis(5.0) * 0.5).norm() < 1e-8);
    let pieces = Approximant::<f64>::from_json(PIECES).unwrap();
    assert!((pieces.eval(0.35).unwrap() - 2.0 * 0.35_f64.cos()).abs() < 1e-7);
    let whole_line = Approximant::<f64>::from_json(WHOLE_LINE).unwrap();
    assert!((whole_line.integral().unwrap() - std::f64::consts::PI).abs() < 1e-7);
    assert_eq!(
        [real.to_json(), complex.to_json(), pieces.to_json(), whole_line.to_json()],
        [REAL, COMPLEX, PIECES, WHOLE_LINE]
    );
}

#[test]
fn files_of_version_2_open_whole() {
    let open = |text: &str| {
        let p = Approximant::<f64>::from_json(text).unwrap();
        assert_eq!(p.to_json(), text);
        p
    };
    let folded = open(include_str!("../../fixtures/v2/folded.json"));
    assert!(
        (folded.eval(-0.5).unwrap() - 0.5_f64.ln() * 0.5).abs() < 1e-8
            && (folded.eval(0.25).unwrap() - 0.25_f64.ln() * 0.25).abs() < 1e-8
    );
    let root = open(include_str!("../../fixtures/v2/root.json"));
    assert!((root.eval(0.5).unwrap() - (0.5_f64.cos() - 0.5).sqrt()).abs() < 1e-8);
    let sliver = open(include_str!("../../fixtures/v2/sliver.json"));
    assert!(
        (sliver.eval(1.0).unwrap() - 1_f64.tan()).abs() < 1e-3
            && sliver.report().slivers().len() == 1
    );
}

#[cfg(feature = "rug")]
#[test]
fn a_wide_file_of_version_1_opens_whole() {
    let text = include_str!("../../fixtures/v1/wide.json");
    let p = Approximant::<Wide>::from_json(text).unwrap();
    let value = &p.eval_exact(&["pi/3".parse().unwrap()]).unwrap()[0].value;
    assert!((value.clone().square() - 0.5_f64).abs() < 2e-25 && p.to_json() == text);
    assert!(Approximant::<f64>::from_json(text).unwrap_err().to_string().contains("128 bits"));
}

#[test]
fn a_wider_type_reads_the_same_numbers() {
    use endfun::Real;
    let (narrow, wide) = (
        Approximant::<f64>::from_json(REAL).unwrap(),
        Approximant::<Complex<Wide>>::from_json(REAL).unwrap(),
    );
    let widened = narrow.pieces()[0].coefficients().iter().map(|&c| Wide::from_f64(c, 53));
    assert!(widened.eq(wide.pieces()[0].coefficients().iter().map(ToOwned::to_owned)));
    assert!(Approximant::<f64>::from_json(COMPLEX).unwrap_err().to_string().contains("complex"));
}

/// Evaluation as the format's page describes it, from the JSON alone.
#[test]
fn the_documented_recipe_evaluates_a_file() {
    let file: Json = serde_json::from_str(REAL).unwrap();
    let (piece, x) = (&file["pieces"][0], 0.3_f64);
    let number = |field: &Json| field.as_str().unwrap().parse::<f64>().unwrap();
    assert_eq!(piece["map"], "de");
    let s = ((x / (1.0 - x)).ln() / std::f64::consts::PI).asinh();
    let u = (s + number(&piece["left"]["length"]))
        / (number(&piece["left"]["length"]) + number(&piece["right"]["length"]));
    let terms = piece["re"]
        .as_array()
        .unwrap()
        .iter()
        .zip(0..)
        .map(|(c, k)| number(c) * (f64::from(k) * std::f64::consts::PI * u).cos());
    assert!((terms.sum::<f64>() - x.sqrt()).abs() < 1e-13);
}

fn edited(text: &str, pointer: &str, value: Json, keep_checksum: bool) -> String {
    let mut file: Json = serde_json::from_str(text).unwrap();
    *file.pointer_mut(pointer).unwrap() = value;
    if !keep_checksum {
        file.as_object_mut().unwrap().remove("checksum");
    }
    file.to_string()
}

#[test]
fn damaged_files_get_a_clear_error() {
    let edit = |pointer, value: Json| edited(PIECES, pointer, value, false);
    for (text, cause) in [
        (PIECES[..PIECES.len() / 2].to_owned(), "cut short"),
        (String::new(), "cut short"),
        ("[1, 2]".into(), "invalid"),
        (edited(PIECES, "/pieces/0/re/1", "0.5".into(), true), "altered"),
        (edited(PIECES, "/version", 99.into(), true), "upgrade"),
        (edit("/pieces/0/n", 1000.into()), "coefficients"),
        (edit("/pieces/0/n", (1_u64 << 40).into()), "limit"),
        (edit("/bits", 4_000_000_000_u32.into()), "limit"),
        (edit("/pieces/0/re/0", "NaN".into()), "not a number"),
        (edit("/pieces/0/re/0", "1e999".into()), "range"),
        (edit("/pieces/0/left/length", "-1".into()), "positive"),
        (edit("/pieces/0/map", "sde".into()), "alpha"),
        (edit("/pieces/0/width", "7".into()), "width"),
        (edit("/pieces/1/left/exact", "0.2".into()), "do not meet"),
        (edit("/pieces", Json::Array(Vec::new())), "is 0"),
    ] {
        let error = Approximant::<f64>::from_json(&text).unwrap_err();
        assert!(
            matches!(error, Error::Format { .. } | Error::Limit { .. })
                && error.to_string().contains(cause),
            "{error}"
        );
    }
    let reformatted = format!("\u{feff}{}", edited(PIECES, "/version", 1.into(), true));
    assert_eq!(Approximant::<f64>::from_json(&reformatted).unwrap().to_json(), PIECES);
}

/// A loaded file, however odd, must give finite values or errors.
fn exercise<V: Value>(text: &str) {
    use endfun::Real;
    let Ok(p) = Approximant::<V>::from_json(text) else { return };
    let xs = [-1.0, -0.5, 0.0, 1e-200, 0.1, 0.7, 1.0].map(|x| V::Real::from_f64(x, 53));
    let values =
        format!("{:?} {:?}", xs.each_ref().map(|x| p.eval(x).ok()), p.eval_many(&xs[2..]).ok());
    assert!(
        !values.contains("NaN")
            && !values.contains("inf")
            && !format!("{:?}", p.report()).contains("NaN"),
        "{text}"
    );
}

fn fuzz(seed: u64, rounds: usize) {
    let random = &mut Random(seed);
    let numbers = [
        "0",
        "-0",
        "-1",
        "1e-320",
        "1e308",
        "-1e308",
        "inf",
        "-inf",
        "1e-9",
        "1e9",
        "1e-99999999",
        "1e99999999",
        "se",
        "",
        "1e-5",
    ];
    for _ in 0..rounds {
        let original = [REAL, COMPLEX, PIECES, WHOLE_LINE][random.below(4) as usize];
        let mut bytes = original.as_bytes().to_vec();
        let at = random.below(bytes.len() as u32) as usize;
        match random.below(3) {
            0 => bytes[at] = 32 + random.below(95) as u8,
            1 => drop(bytes.drain(at..(at + 1 + random.below(30) as usize).min(original.len()))),
            _ => bytes.insert(at, b"0123456789-e\",{}"[random.below(16) as usize]),
        }
        if let Ok(p) = Approximant::<Complex<f64>>::from_json(&String::from_utf8(bytes).unwrap()) {
            assert!(
                p == Approximant::from_json(original).unwrap(),
                "a change at byte {at} went unnoticed"
            );
        }

        // With no checksum, any field may hold anything.
        let fields = [
            "left/x",
            "left/length",
            "right/length",
            "left/exponent",
            "right/exponent",
            "left/log2_error",
            "width",
            "map",
            "log2_scale",
            "log2_error",
            "re/0",
            "re/1",
        ];
        let text = (0..=random.below(3)).fold(original.to_owned(), |text, _| {
            let pointer = format!("/pieces/0/{}", fields[random.below(12) as usize]);
            edited(&text, &pointer, numbers[random.below(15) as usize].into(), false)
        });
        exercise::<Complex<f64>>(&text);
        exercise::<Complex<Wide>>(&text);
    }
}

#[test]
fn fuzzed_files_never_crash_or_pass_unnoticed() {
    fuzz(1, 1000);
}

#[test]
#[ignore = "takes minutes"]
fn fuzzed_files_at_length() {
    fuzz(2, 300_000);
}

#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.json");
    let (old, new) = (
        Approximant::<f64>::from_json(REAL).unwrap(),
        Approximant::<f64>::from_json(PIECES).unwrap(),
    );
    old.save(&path).unwrap();
    assert!(matches!(new.save(path.join("below.json")), Err(Error::Io { .. })));
    assert!(matches!(new.save(folder.path()), Err(Error::Io { .. })));

    // A reader of the old file keeps all of it, because the new one is renamed into place.
    let held = std::fs::File::open(&path).unwrap();
    new.save(&path).unwrap();
    assert_eq!(std::io::read_to_string(held).unwrap(), REAL);
    assert_eq!(Approximant::load(&path).unwrap(), new);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(feature = "rug")]
#[test]
fn subnormal_numbers_read_back_into_a_wider_range() {
    use endfun::MapKind;
    let p = Fit::on(0.0, 1.0)
        .map(MapKind::De)
        .length(3.0)
        .degree(30)
        .run(|x: f64| 1e-322 * x.sqrt())
        .unwrap();
    let wide = Approximant::<Wide>::from_json(&p.to_json()).unwrap();
    assert!(wide.pieces()[0].coefficients() == p.pieces()[0].coefficients());
    let p = Fit::on(0.0, 1.0)
        .map(MapKind::De)
        .length(3.0)
        .degree(30)
        .run(|x: f32| 1e-42 * x.sqrt())
        .unwrap();
    let wide = Approximant::<Wide>::from_json(&p.to_json()).unwrap();
    assert!(wide.pieces()[0].coefficients() == p.pieces()[0].coefficients());
}
