//! AMPL's `.nl` files, and the protocol around them.

use super::file;
use crate::common::Folder;

/// Maximise (x + 2y)² − x·y/4 − 3z + 1.5, with x + y + z ≥ 4 and x·y ≤ 2. Here x is a bit, y is from 0 to 3,
/// and z is an integer from 0 to 5. The sum x + 2y is a common expression. The optimum is 34.5, at (0, 3, 1).
pub const TEXT: &str = "g3 1 1 0 # problem\n 3 2 1 0 0\n 1 1\n 0 0\n 2 2 2\n 0 0 0 1\n 0 1 2 0 0\n 5 3\n 0 0\n \
    0 0 0 0 1\nS4 1 priority\n0 2.5\nC0\no2\nv0\nv1\nC1\nn0\nV3 2 3\n0 1\n1 2\nn0\nO0 1\no54\n3\no5\nv3\nn2\n\
    o16\no3\no2\nv0\nv1\nn4\nn1.5\nx1\n0 1\nr\n1 2\n2 4\nb\n0 0 1\n0 0 3\n0 0 5\nk2\n2\n4\n\
    J0 2\n0 0\n1 0\nJ1 3\n0 1\n1 1\n2 1\nG0 3\n0 0\n1 0\n2 -3\n";

/// The same model in the binary form: a letter takes a byte, an index or a count four, and any other number eight.
fn binary() -> Vec<u8> {
    let lines: Vec<&str> = TEXT.lines().collect();
    let (mut bytes, mut segment) =
        (format!("b{}\n", &lines[..10].join("\n")[1..]).into_bytes(), ' ');
    for line in &lines[10..] {
        let first = line.chars().next().unwrap();
        if first.is_alphabetic() {
            segment = first;
        }
        let has_key = first.is_alphabetic() || "rb".contains(segment);
        bytes.extend(has_key.then_some(first as u8));
        for (place, word) in line[usize::from(has_key)..].split_whitespace().enumerate() {
            match word.parse::<f64>() {
                Err(_) => {
                    bytes.extend([&(word.len() as i32).to_le_bytes(), word.as_bytes()].concat())
                }
                Ok(number) if "nrb".contains(segment) || (!has_key && place == 1) => {
                    bytes.extend(number.to_le_bytes());
                }
                Ok(number) => bytes.extend((number as i32).to_le_bytes()),
            }
        }
    }
    bytes
}

#[test]
fn text_and_binary_give_the_optimum_under_any_name() {
    for name in ["a.nl", "a"] {
        file(name, TEXT).read().gives(34.5).quietly().has_labels(&["v0", "v1", "v2"]);
        file(name, TEXT.replace('\n', "\r\n")).read().gives(34.5);
        file(name, binary()).read().gives(34.5).quietly();
    }
    file("a.nl", "3 2\n1 2 3\n2 3 4\n").read().gives(7.0);
}

#[test]
fn a_file_that_lacks_its_end_is_refused() {
    let parse = |content: &[u8]| mcbb::parse("a.nl", content, &mcbb::ReadOptions::default());
    for (whole, header) in [(TEXT.trim_end().as_bytes(), 90), (&binary(), 90)] {
        (header..whole.len())
            .for_each(|length| assert!(parse(&whole[..length]).is_err(), "{length}"));
    }
}

#[test]
fn what_is_no_polynomial_model_is_refused_with_its_line() {
    let changed = |old, new| file("a.nl", TEXT.replace(old, new));
    changed("o16", "o44").read().refuses("line 29: `exp`");
    changed("n4", "v1").read().refuses("divisor");
    changed("n2\n", "n0.5\n").read().refuses("exponent");
    changed(" 0 1 2 0 0", " 0 1 0 0 0").read().refuses("`v0` is continuous");
    changed("priority\n0 2.5", "sosno\n0 -1").read().refuses("type 2");
    changed("S4 1 priority\n0 2.5", "S0 2 sosno\n1 1\n2 1").read().gives(-6.5);
}

#[test]
fn a_modelling_tool_gets_its_solution_file() {
    let folder = Folder::new();
    let answer = || String::from_utf8(folder.read("my.model.sol")).unwrap();
    assert!(folder.run("-v", 0).out.starts_with("mcbb 0."));
    folder.write("my.model.nl", binary());
    folder.run("my.model -AMPL threads=1 presolve 0", 0);
    let end = "\n\nOptions\n3\n1\n1\n0\n2\n0\n3\n3\n0.0\n3.0\n1.0\nobjno 0 0\n";
    assert!(answer().contains(end) && answer().ends_with("bestbound\n0 34.5\n"), "{}", answer());

    folder.write("my.model.nl", TEXT.replace("2 4\n", "2 40\n"));
    folder.run("my.model.nl -AMPL", 0);
    assert!(answer().ends_with("\n3\n0\nobjno 0 200\n"), "{}", answer());
    let ran = folder.command("my.model -AMPL").env("mcbb_options", "colour=red").output().unwrap();
    assert_eq!(ran.status.code(), Some(2));
    assert!(answer().contains("no option `colour`") && answer().ends_with("objno 0 500\n"));
}

/// Earlier releases of JuMP put the variables that are nonlinear in the objective alone before those of the rows.
#[test]
fn another_order_of_the_variables_is_read_only_if_it_cannot_matter() {
    let model = |integers: &str| {
        format!(
            "g3 1 1 0\n 4 1 1 0 0\n 1 1\n 0 0\n 2 2 0\n 0 0 0 1\n 0 0 0 {integers}\n 0 0\n 0 0\n 0 0 0 0 0\n\
             C0\no2\nv2\nv3\nO0 1\no2\nv0\nv1\nr\n1 0\nb\n0 0 2\n0 0 3\n0 0 1\n0 0 1\n"
        )
    };
    file("a.nl", model("2 2")).read().gives(6.0);
    file("a.nl", model("1 0")).read().refuses("types are in doubt");
}

#[test]
fn a_limit_that_a_writer_has_moved_a_constant_into_keeps_its_meaning() {
    // That is 100001.3 − 100000.6 in floats.
    let model = "g3 1 1 0\n 2 1 1 0 1\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 2 0 0 0 0\n 2 1\n 0 0\n 0 0 0 0 0\nC0\nn0\n\
        O0 1\nn0\nr\n4 0.6999999999970896\nb\n0 0 1\n0 0 1\nJ0 2\n0 0.3\n1 0.4\nG0 1\n0 1\n";
    file("a.nl", model).read().gives(1.0);
    let product =
        "max\n obj: x + y\nst\n c: [ 0.1 x * y ] <= 0.09999999999999998\nbin\n x y\nend\n";
    file("a.lp", product).read().gives(2.0);
}
