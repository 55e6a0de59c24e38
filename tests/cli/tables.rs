//! `endfun eval --column`.

use tempfile::TempDir;

use crate::{distance, run_with};

/// A folder with `p.json`, a fit of √x.
fn with_square_root() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    run_with(folder.path(), "fit sqrt(x) --on 0,4 -o p.json", b"", 0);
    folder
}

#[test]
fn a_column_is_read_however_the_table_was_saved() {
    let folder = with_square_root();
    for (columns, table) in [
        ("x 2", "n,x\n1,0.25\n2,1\n"),
        ("x 2", "n;x;y\r\n1;0.25;3,5\r\n2;1;4,5\r\n"),
        ("x 2", "n\tx\tnote\n1\t0.25\t\n2\t1\ta, b; c\n"),
        ("x 2", "  n     x\n  1  0.25  # first\n\n  2  1D0\n"),
        ("x 2", "n,\tx\n1,\t0.25\n2,\t1\n"),
        ("X 1", "\u{feff}x,y,\n0.25,7,\n,,\n1,8,\n"),
        ("x 1", "x,note\n0.25,\n1,\n"),
        ("x 2", "\"a, b\",\"x\"\n\"say \"\"3,4\"\"\",\"0.25\"\n\"two\nlines\", \"1\"\n"),
        ("x 2", "Run 3, of 2024\n\nname,x\n,m\n# first\na,0.25\nb,1\n"),
        ("x 1", "Values of x\nx y\n0.25 -1\n1 -2\n"),
        ("x 2", "sep=;\nn;x\n1;0.25\n2;1\n"),
        ("x 2", "# made by hand\n# n x\n1 0.25\n2 1\n"),
        ("x 1", "x,f(x)\nbesselj(0,0)/4,1\n1,besselj(1, 2)\n"),
        ("x 1", "x y\n\"1 - 3/4\" 5\nbesselj(0, 0) 6\n"),
        ("x 1", "x,2023,2024\n0.25,1,2\n1,3,4\n"),
        ("e", "t,e\n5,0.25\n6,1\n"),
        ("x 1", "x\n0.25\n1\n"),
        ("2", "a,0.25\nb,1\n"),
        ("2", "7,0.25\n8,1\n"),
        ("1", "0.25\n1\n"),
    ] {
        let utf16 = table.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let marked = |bytes: Vec<u8>| [vec![0xff, 0xfe], bytes].concat();
        for input in [table.as_bytes().to_vec(), marked(utf16)] {
            for column in columns.split(' ') {
                let arguments = format!("eval p.json --column {column}");
                let values = run_with(folder.path(), &arguments, &input, 0).out;
                assert_eq!(values.lines().count(), 2, "{column} of {table:?}");
                for (value, exact) in values.lines().zip(["1/2", "1"]) {
                    assert!(distance(value, exact) < 1e-13, "{column} of {table:?}: {value}");
                }
            }
        }
    }
}

#[test]
fn an_ambiguous_table_is_refused_with_the_line_the_value_and_the_fix() {
    let folder = with_square_root();
    for (column, table, line, value, fix) in [
        ("x", "x;y\n0,25;1\n", 2, "`0,25`", "write 0.25"),
        ("x", "x,y\n\"0,25\",1\n", 2, "`0,25`", "write 0.25"),
        ("1", "0,25\n0,5\n", 1, "`0,25`", "decimal points"),
        ("1", "x\n0,25\n0,5\n", 2, "`0,25`", "decimal points"),
        ("1", "0,25 1,5\n0,5 2,5\n", 1, "`0,25 1,5`", "decimal points"),
        ("x", "x,y\n0,25,1\n0,5,2\n", 2, "`0,25,1`", "decimal points"),
        ("1", "x,y\n0,25,1.5\n", 2, "`0,25,1.5`", "decimal points"),
        ("x", "x,y\n0.25,1\n0.5\n0.75,3\n", 3, "`0.5`", "same cells"),
        ("2", "1 0.25 3\n2 4\n", 2, "`2 4`", "same cells"),
        ("x", "x,y,x\n0.1,0.2,0.3\n", 1, "`x`", "--column 1 or --column 3"),
        ("x", "x;y\n1,234;1\n", 2, "`1,234`", "write 1.234 or 1234"),
        ("x", "n,x\na,0.1\nb,0.2\nTotal,0.3\n", 4, "`Total,0.3`", "put #"),
        ("z", "x,y\n0.1,0.2\n", 1, "`z`", "`x`, `y`"),
        ("x", "0.1,0.2\n", 1, "`x`", "a number"),
        ("3", "0.1,0.2\n", 1, "column 3", "up to 2"),
        ("y", "x,y\n0.1,\n0.2,0.3\n", 2, "empty", "fill it in"),
        ("x", "x,y\n#DIV/0!,1\n0.2,0.3\n", 2, "`#DIV/0!`", "put #"),
        ("x", "x,y\noops,1\n0.2,0.3\n", 2, "`oops`", "put #"),
        ("1", "nan,nan\n0.2,0.3\n", 1, "`nan`", "put #"),
        ("2", "Run 3\n0.1 0.2\n", 1, "`Run 3`", "put #"),
        ("2", "t,e\n0.1,0.2\n", 1, "`t,e`", "put #"),
        ("1", "1 - 1e-3\n1 - 1e-4\n", 1, "`1 -`", "quotes"),
        ("x", "x,y\n0.1,\"a\n0.2,\"b\"\n", 2, "`0.1,\"a`", "close"),
        ("x", "y,x\n\"a\nb\",0.1\nc,5\n", 4, "x = 5", "inside"),
    ] {
        let arguments = format!("eval p.json --column {column}");
        let output = run_with(folder.path(), &arguments, table.as_bytes(), 2);
        let is_told =
            [&format!("error: line {line}:"), value, fix].map(|part| output.err.contains(part));
        assert!(output.out.is_empty() && is_told == [true; 3], "{table:?}: {}", output.err);
    }
    assert!(run_with(folder.path(), "eval p.json --column 0", b"", 2).err.contains("from 1"));
    run_with(folder.path(), "eval p.json 0.5 --column 1", b"", 2);
}

#[test]
fn a_table_without_a_column_asks_for_one() {
    let folder = with_square_root();
    for table in [
        "x,y\n0.25,1\n",
        "0.25;1\n",
        "0.25\t1\n",
        "0.25 1\n",
        "\"0.25\",\"1\"\n",
        "sqrt(2),1\n",
        "name,x\na,0.25\nb,1\n",
    ] {
        let output = run_with(folder.path(), "eval p.json", table.as_bytes(), 2);
        assert!(output.out.is_empty() && output.err.contains("--column"), "{}", output.err);
    }
    let doubtful = run_with(folder.path(), "eval p.json", b"0.5 -0.25\n", 0);
    assert!(doubtful.err.contains("--column") && crate::distance(&doubtful.out, "1/2") < 1e-12);
    let values = run_with(folder.path(), "eval p.json", b"1 - 3/4\nbesselj(0, 0) / 4\n", 0).out;
    assert_eq!(values.lines().filter(|value| distance(value, "1/2") < 1e-13).count(), 2);
}
