//! `endfun eval` on lists of plain decimals, which take a short cut.

use endfun::rug::Float;

use crate::{distance, json, number, run_with};

#[test]
fn plain_decimals_keep_their_distance_to_an_exact_end() {
    let folder = tempfile::tempdir().unwrap();
    let fits = [
        ("(x-0.1)^(-1/2)", "0.1,1000"),
        ("(1000.3-x)^(-1/2)", "1000,1000.3"),
        ("abs(x-1/3)^(-1/2)", "0,1/3,1"),
    ];
    // Ever longer decimals approach the blow-up: 0.11, 0.101, … and 1000.29, 1000.299, …
    let approaches: [fn(usize) -> String; 3] = [
        |k| format!("0.1{}1", "0".repeat(k)),
        |k| format!("1.0002{}e3", "9".repeat(k)),
        |k| format!("+.3{}", "3".repeat(k)),
    ];
    for ((formula, on), approach) in fits.into_iter().zip(approaches) {
        run_with(
            folder.path(),
            &format!("fit {formula} --on {on} --digits 12 --bits 53 -o p.json"),
            b"",
            0,
        );
        let points: Vec<String> = (0..70).map(approach).collect();
        let output =
            json(&run_with(folder.path(), "eval p.json --json", points.join("\n").as_bytes(), 0));
        for (k, point) in points.iter().enumerate() {
            let [value, stated] =
                ["values", "error_estimates"].map(|field| output[field][k].as_str().unwrap());
            let error = distance(value, &formula.replace('x', &format!("({point})")));
            assert!(
                error <= number(stated) && number(stated) < number(value) * 3e-12,
                "{formula} at {point}: {value} ± {stated}"
            );
        }
    }
}

#[test]
fn a_list_gives_what_the_same_points_give_as_arguments() {
    let folder = tempfile::tempdir().unwrap();
    let points = "0 -0 -0.0e0 1 -1 0.5 -.25 1e-3 -7.5E-30 1e-99 1e-101 1e-320 -1e-400 1/3 0.99999999999999999999 3.1e-05 1.";
    for formula in ["sqrt(abs(x))*exp(3*i*x)", "1e20*abs(x)^0.02", "x/3000", "0"] {
        run_with(folder.path(), &format!("fit {formula} --on -1,0,1 --digits 5 -o p.json"), b"", 0);
        let slow = run_with(folder.path(), &format!("eval p.json --csv {points}"), b"", 0).out;
        let quick =
            run_with(folder.path(), "eval p.json --csv", points.replace(' ', "\n").as_bytes(), 0)
                .out;
        assert_eq!((quick.lines().count(), quick.lines().next()), (18, slow.lines().next()));
        for (quick, slow) in quick.lines().zip(slow.lines()).skip(1) {
            let [quick, slow] =
                [quick, slow].map(|line| line.split(',').map(number).collect::<Vec<Float>>());
            let (error, parts) = slow.split_last().unwrap();
            assert!(
                (quick[parts.len()].clone() - error).abs() <= error.clone() / 9,
                "{formula}: {quick:?}"
            );
            for (quick, slow) in quick.iter().zip(parts) {
                assert!(
                    (quick.clone() - slow).abs() <= error.clone() * 1e-6 + 1e-17,
                    "{formula}: {quick:.20}, {slow:.20}"
                );
            }
        }
    }
    let message = run_with(folder.path(), "eval p.json", b"0.5\n1.00000000000000000001\n", 2).err;
    assert!(message.contains("line 2") && message.contains("is outside"), "{message}");
}
