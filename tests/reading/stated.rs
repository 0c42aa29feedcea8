//! Files with integers, quadratic rows, indicators, ordered sets and continuous variables.

use super::file;
use super::rows::lp;

// The three samples state one model: minimise n² − 5n − 4m + nm − 3z over n ≥ 0 and −2 ≤ m ≤ 3, with n + m ≤ 5 and
// nm ≤ 2. In the first two, z = 1 needs m ≤ 1, and only one of z and m may be other than 0.
pub const LP: &str = "Minimize\n - 5 n - 4 m - 3 z + [ 2 n ^ 2 + 2 n * m ] / 2\nSubject To\n sum: n + m <= 5\n \
    area: [ n * m ] <= 2\n when: z = 1 -> m <= 1\nBounds\n -2 <= m <= 3\nBinaries\n z\nGenerals\n n m\n\
    SOS\n one: S1:: z:1 m:2\nEnd\n";

pub const INTEGER_MPS: &str = "NAME m\nROWS\n N obj\n L sum\n L area\n L when\nCOLUMNS\n M 'MARKER' 'INTORG'\n \
    n obj -5 sum 1\n m obj -4 sum 1\n m when 1\n z obj -3\n M 'MARKER' 'INTEND'\nRHS\n R sum 5 area 2\n R when 1\n\
    BOUNDS\n PL B n\n LO B m -2\n UP B m 3\n BV B z\nSOS\n S1 SOS one 1\n z 1\n m 2\nQUADOBJ\n n n 2\n n m 1\n\
    QCMATRIX area\n n m 0.5\n m n 0.5\nINDICATORS\n IF when z 1\nENDATA\n";

pub const QPLIB: &str = "m\nQIQ\nminimize\n3\n2\n2\n1 1 2\n2 1 2\n0\n3\n1 -5\n2 -4\n3 -3\n0\n1\n2 2 1 2\n\
    2\n1 1 1\n1 2 1\n1e30\n-1e30\n0\n5\n1\n2 2\n0\n1\n2 -2\n1e30\n2\n2 3\n3 1\n";

/// A linearised product, a residual, a cost with two limits, and a slack.
pub const CONTINUOUS: &str = "Minimize\n - 3 p + 2 t - x + [ 2 r ^ 2 ] / 2\nSubject To\n p - x <= 0\n p - y <= 0\n \
    p - x - y >= -1\n r - n - y = -2.5\n t - n + x >= -1\n n + p + 2 s = 4\nBounds\n r free\n n <= 5\n\
    Binaries\n x y\nGenerals\n n\nEnd\n";

/// dimod's file of the first sample without its indicator and its set, but with a spin s that costs 0.5·s, and the soft
/// row n + z ≥ 3 with the weight 2.
pub const CQM: &[u8] = include_bytes!("../data/model.cqm");

#[test]
fn one_model_reads_alike_in_every_format() {
    file("a.lp", LP).read().gives(-12.0).quietly().has_labels(&["n", "m", "z"]);
    file("a.mps", INTEGER_MPS).read().gives(-12.0).quietly();
    file("a.qplib", QPLIB).read().gives(-15.0).quietly();
    file("a", CQM).read().gives(-11.5).quietly().has_labels(&["n", "m", "z", "s"]);
    let mixed = QPLIB.replace("QIQ", "QGQ") + "1\n1\n3 0\n";
    file("a.qplib", mixed).read().refuses("`3` is continuous");
}

#[test]
fn rows_with_products_conditions_and_sets() {
    let cases = [
        (" c: [ x * y ] + z <= 1", 6),
        (" c: [ x * y - x * z ] = 1", 3),
        (" c: z = 1 -> x + y <= 0\n y = 0 -> - x >= 0", 4),
        (" c: z = 1 -> 1 <= x + 2 y <= 1", 5),
        ("SOS\n set: S1 :: x : 1 z : 2", 6),
        ("SOS\nS1::\n x: 1\n y: 2\nsos: S1:: y:-1 z:2", 5),
    ];
    for (rows, value) in cases {
        lp(rows).read().gives(value.into()).quietly();
    }
    file("a.opb", "min: -1 x1 -2 x2 -4 x3 ;\n+1 x1 x2 x3 <= 0;\n").read().gives(-6.0);
    file("a.bc", "1\n1\n1\n4\n1\n0 1 1 1 1\n0 1 2 2 2\n0 1 3 3 4\n1 1 1 2 0.5\n1 1 3 3 1\n")
        .read()
        .gives(6.0);
}

#[test]
fn bounds_of_integers_are_rounded_inwards() {
    let bounded = |bounds: &str| {
        file("a.lp", format!("Maximize\n n\nBounds\n {bounds}\nGenerals\n n\nEnd\n"))
    };
    bounded("-7.5 <= n <= -2.5").read().gives(-3.0);
    bounded("-7.5 <= n <= -2.5").with("--minimize").gives(-7.0);
    assert_eq!(bounded("2.2 <= n <= 2.8").read().ran.json()["status"], "infeasible");
    bounded("n >= 3").read().refuses("line 4: the integer `n` has no upper bound");
    let negative =
        |bounds: &str| file("a.mps", INTEGER_MPS.replace(" LO B m -2\n UP B m 3\n", bounds));
    negative(" UP B m -1\n").read().refuses("negative upper bound");
    negative(" UP B m -1\n LO B m -2\n").read().gives(-5.0);
}

#[test]
fn continuous_variables_that_others_determine_are_taken_out() {
    file("a.lp", CONTINUOUS).read().gives(-3.75).quietly().has_labels(&["x", "y", "n"]);
    let cases = [
        (" c: x + y + z + s = 2", 6),
        (" c: s - x - z = -1\n d: s <= 0", 6),
        (" c: s - z >= 0\n d: s + y <= 1", 5),
    ];
    for (rows, value) in cases {
        lp(rows).read().gives(value.into()).quietly();
    }
    assert_eq!(lp(" c: s = 2\nBounds\n s <= 1").read().ran.json()["status"], "infeasible");
}

#[test]
fn a_variable_that_the_objective_has_pushed_holds_the_sense() {
    let model =
        "Minimize\n t - x\nSubject To\n t - 2 x >= 0\nBounds\n t <= 10\nBinaries\n x\nEnd\n";
    file("a.lp", model).read().gives(0.0);
    file("a.lp", model).with("--maximize").refuses("`t` was taken out for the file's sense");
    file("a.lp", model.replace("Minimize", "Maximize")).read().gives(10.0);
    file("a.lp", model.replace("t <= 10", "t free")).with("--maximize").gives(1.0);
}

#[test]
fn wide_integers_lose_nothing_to_small_numbers() {
    let maximum = |objective: &str, row: &str, most: &str| {
        let bounds =
            format!("Bounds\n a <= {most}\n b <= {most}\nGenerals\n a b\nBinaries\n z\nEnd\n");
        file("a.lp", format!("Maximize\n {objective}\nSubject To\n {row}\n{bounds}"))
    };
    maximum("a", "a + 1e-24 <= 100", "200").read().gives(99.0);
    maximum("a", "0.3333333333333333 a - b = 0", "3000").read().gives(3000.0);
    maximum("a", "0.30000000000000004 a <= 3000", "20000").read().gives(10000.0);
    maximum("z", "r - 1e-15 z = 0\n 1e15 z + r <= 1e15", "2").read().gives(0.0);
    let product = maximum("z + [ 2 a * b ] / 2", "", "1e9");
    assert_eq!(product.read().ran.json()["assignment"]["z"], 1);
}

#[test]
fn a_budget_on_many_absolute_values_is_refused_before_its_rows_pile_up() {
    let each = |text: &str| (0..30).map(|k| text.replace('#', &k.to_string())).collect::<String>();
    let (rows, sum) = (each(" t# - n# >= 0\n t# + n# >= 0\n"), each(" + t#"));
    let (bounds, names) = (each(" -2 <= n# <= 2\n t# free\n"), each(" n#"));
    let model = format!(
        "Minimize\n n0\nSubject To\n{rows} {sum} <= 5\nBounds\n{bounds}Generals\n{names}\nEnd\n"
    );
    file("a.lp", model).read().refuses("cannot be taken out");
}

#[test]
fn what_cannot_be_solved_is_named() {
    let cases = [
        (" c: [ x * s ] <= 1", "line 4: the variable `s` is continuous"),
        (" c: 3 s - x - z = -1\n d: 3 s - y <= 0", "`s` is continuous"),
        (" c: s = 1 -> x <= 0", "depends on `s`, which is not binary"),
        (" c: x + y = 1 -> z <= 0", "needs `z = 1` or `z = 0`"),
        (" c: x = 1 <-> y + z <= 1", "state it with `->`"),
        ("SOS\n set: S2 :: x : 1 y : 2", "type 2"),
    ];
    for (rows, words) in cases {
        lp(rows).read().refuses(words);
    }
    let changes = [
        (" S1 SOS", " S2 SOS", "type 2"),
        (" S1 SOS one 1\n", "", "expected S1"),
        ("IF when z 1", "IF when n 1", "depends on `n`"),
        ("IF when z 1", "IF when z 2", "expected IF"),
        (" PL B n", " SC B n 4", "semi-continuous"),
    ];
    for (old, new, words) in changes {
        file("a.mps", INTEGER_MPS.replace(old, new)).read().refuses(words);
    }
    file("a.cqm", &CQM[..CQM.len() - 30]).read().refuses("damaged");
    file("a.cqm", b"DIMODCQM\x01\x03").read().refuses("version 1.3");
}
