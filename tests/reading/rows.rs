//! Files with constraints, as solvers and modelling tools write them.

use super::file;

// The four samples state one model: maximise 3a + 2b + 4c − 2ac + 1 with 1 ≤ a + b + c ≤ 2 and bc = 0.
pub const LP: &str = "Maximize\n 3 a + 2 b + 4 c + 1 + [ - 4 a * c ] / 2\nSubject To\n \
    size: 1 <= a + b + c <= 2\n [ b * c ] = 0\nBounds\n a <= 1\nBinaries\n b c\nGenerals\n a\nEnd\n";

pub const MPS: &str = "NAME m\nOBJSENSE\n MAX\nROWS\n N obj\n L size\n E apart\nCOLUMNS\n \
    M 'MARKER' 'INTORG'\n a obj 3 size 1\n b obj 2 size 1\n M 'MARKER' 'INTEND'\n c obj 4 size 1\n\
    RHS\n RHS obj -1 size 2\nRANGES\n R size 1\nBOUNDS\n UP B a 1\n BV B b\n BV B c\nQUADOBJ\n a c -2\n\
    QCMATRIX apart\n b c 0.5\n c b 0.5\nENDATA\n";

pub const QPLIB: &str = "m\nQBQ\nmaximize\n3\n2\n1\n3 1 -4\n0\n3\n1 3\n2 2\n3 4\n1\n\
    1\n2 3 2 2\n3\n1 1 1\n1 2 1\n1 3 1\n1.79769313486232E+308\n-1.79769313486232E+308\n1\n1 1\n\
    0\n1\n1 2\n";

pub const BIQCRUNCH: &str = "# a, b, c\n1 = max problem\n3 = rows\n2\n4, -2\n2 1 0\n0 1 1 4 1.5\n\
    0 1 2 2 2\n0 1 3 4 2\n0 1 1 3 -1\n0 1 4 4 1\n1 1 1 1 1\n1 1 2 2 1\n1 1 3 3 1\n1 2 1 1 1\n\
    2 1 1 1 1\n2 1 2 2 1\n2 1 3 3 1\n2 2 2 2 -1\n3 1 2 3 0.5\n";

#[test]
fn one_model_reads_alike_in_every_format() {
    for (name, content) in [("a.lp", LP), ("a.mps", MPS), ("a.qplib", QPLIB), ("a.bc", BIQCRUNCH)] {
        for name in [name, "a"] {
            file(name, content).read().gives(6.0).quietly();
            file(name, content).with("--minimize").gives(3.0);
        }
    }
}

pub fn lp(rows: &str) -> super::Sample {
    file("a.lp", format!("Maximize\n x + 2 y + 4 z\nSubject To\n{rows}\nBinaries\n x y z\nEnd\n"))
}

#[test]
fn lp_rows_in_every_spelling() {
    let cases = [
        (" x + y + z <= 1", 4),
        (" x + z <= 1\n - y - z >= -1", 4),
        (" c: x + y\n + z + 1 =< 3", 6),
        (" c: 2 >= x + y + z\n d: z = 0", 3),
        (" c: -inf <= x + z <= 1", 6),
        (" 7: 0.1 x + 0.2 y + 0.3 z = 0.3", 4),
        (" c: 0 >= -1\n d: >= 0\n x + y <= 1", 6),
        (" R0: x + y + z + RgR0 = 2\nBounds\n RgR0 <= 1", 6),
        (" c: x + y + z - Rgc = 0\nBounds\n 0 <= Rgc <= 1", 4),
        (" c: [ x * z + 2 y * z ] <= 0", 4),
        (" c: [ x ^ 2 + z ^ 2 ] <= 1", 6),
        (" c: x + z + 2 k <= 7\nBounds\n k = 3", 6),
        (" c: x + y + z = 2\n d: - x + [ x * y + x * z ] = 0", 6),
        (" _dummy: __dummy = 0\n c: __dummy <= 2", 7),
        (" c: x + z + 2 k <= 7\n d: k = 3", 6),
        ("Bounds\n z = 0\n x >= 1", 3),
    ];
    for (rows, value) in cases {
        lp(rows).read().gives(value.into()).quietly();
    }
    let scip = "Minimize\n t\nSubject To\n q: - t + x + [ - 3 x * y ] <= 1\nBounds\n t free\n\
        Binaries\n x y\nEnd\n";
    file("a.lp", scip).read().gives(-3.0).has_labels(&["x", "y"]);
    file("a.lp", scip.replace("<= 1", ">= 1")).read().refuses("`t` is continuous");
}

#[test]
fn rows_printed_with_every_digit_of_a_double_keep_their_ties() {
    let (tenth, fifth, limit) =
        ("0.10000000000000001", "0.20000000000000001", "0.29999999999999999");
    let sum = format!("{tenth} x + {fifth} z + 0.5 y");
    for rest in [format!("<= {limit}"), format!("= {limit}")] {
        lp(&format!(" c: {sum} {rest}")).read().gives(5.0).quietly();
    }
    let slack = format!(" c: {sum} - Rgc = {tenth}\nBounds\n Rgc <= 0.19999999999999998");
    lp(&slack).read().gives(5.0).quietly();
    let mps = format!(
        "NAME\nROWS\n N obj\n L c\nCOLUMNS\n x obj 1 c {tenth}\n z obj 4 c {fifth}\nRHS\n RHS c {limit}\n\
         RANGES\n R c 0.19999999999999998\nBOUNDS\n BV B x\n BV B z\nENDATA\n"
    );
    file("a.mps", &mps).read().gives(1.0).quietly();
    file("a.mps", &mps).with("--maximize").gives(5.0);
    let ones = format!("1 1 {tenth}\n1 2 {tenth}\n1 3 {tenth}");
    let qplib =
        QPLIB.replace("1 1 1\n1 2 1\n1 3 1", &ones).replace("1 1\n0\n1\n1 2", "1 0.1\n0\n1\n1 0.2");
    file("a.qplib", qplib).read().gives(6.0).quietly();
    let biqcrunch = format!(
        "1\n1\n1\n3\n{limit}\n0 1 1 1 1\n0 1 2 2 4\n1 1 1 3 0.050000000000000003\n1 1 2 2 {fifth}\n"
    );
    file("a.bc", biqcrunch).read().gives(5.0).quietly();
    // No double prints like this, so every digit is meant.
    lp(" c: 1.0000000000000001 z <= 1").read().gives(3.0);
}

#[test]
fn a_float_row_times_a_variable_follows_from_the_row() {
    let rows = " c: 0.3141592653589793 x + 0.2718281828459045 y + 0.5772156649015329 z <= 0.9\n \
        q: [ 0.2718281828459045 x * y + 0.5772156649015329 x * z ] <= 0.5858407346410207";
    lp(rows).read().gives(6.0);
}

#[test]
fn a_rounded_fraction_in_a_row_gets_a_warning() {
    let thirds = " c: 0.333333333333 x + 0.333333333333 y + 0.333333333333 z <= 0.666666666665";
    lp(thirds).read().gives(4.0).warns("`c`: 0.333333333333 is taken exactly, and not as 1/3");
    lp(" c: x + y + z <= 2").read().gives(6.0).quietly();
}

#[test]
fn what_cannot_be_solved_is_named() {
    let cases = [
        (" c: x + y <= 1 - z", "`c` must end with one number"),
        (" c: x <= y", "`c` must end with one number"),
    ];
    for (rows, words) in cases {
        lp(rows).read().refuses(words);
    }
    let changes = [
        ("QUADOBJ", "QMATRIX", "no equal mirror image"),
        (" a c -2\n", " a c -2\n c a -2\n", "listed twice"),
        ("ENDATA\n", "", "truncated"),
    ];
    for (old, new, words) in changes {
        file("a.mps", MPS.replace(old, new)).read().refuses(words);
    }
}

#[test]
fn mps_dialects() {
    let whole = MPS.replace("QUADOBJ\n a c -2", "QMATRIX\n a c -2\n c a -2\n b b 2");
    file("a.mps", whole).read().gives(7.0);
    for (row, range, least) in [("E", "-1", 3.0), ("E", "1", 6.0), ("G", "-1", 6.0)] {
        let content = MPS.replace("L size", &format!("{row} size"));
        let content = content.replace("R size 1", &format!("R size {range}"));
        file("a.mps", content).with("--minimize").gives(least);
    }
    let scip = MPS.replace("RHS\n", " c apart 0 apart 0\nRHS\n");
    file("a.mps", scip).read().gives(6.0);
    file("a.mps", MPS.replace(" BV B b\n", "")).read().gives(6.0).warns("`b`, are taken as binary");
    let pulp = format!("*SENSE:Maximize\n{}", MPS.replace("OBJSENSE\n MAX\n", ""));
    file("a.mps", pulp).read().gives(6.0).following("--minimize").gives(3.0);
    let fixed = [
        "NAME          fixed\nROWS\n N  the cost\n G  one\nCOLUMNS",
        "    x 1       the cost           3.0   one                1.0",
        "    x 2       the cost           2.0   one                1.0",
        "RHS\n              one                1.0",
        "BOUNDS\n BV BND       x 1\n BV BND       x 2\nENDATA\n",
    ];
    file("a.mps", fixed.join("\n")).read().gives(2.0).has_labels(&["x 1", "x 2"]);
}

#[test]
fn mps_as_pulp_highs_scip_and_gurobi_write_it() {
    let changed = |old: &str, new: &str| {
        assert!(MPS.contains(old));
        file("a.mps", MPS.replace(old, new))
    };
    changed("NAME m\nOBJSENSE\n MAX\n", "OBJSENSE\n MAX\nNAME m\n").read().gives(6.0).quietly();
    changed(" E apart\n", "LAZYCONS 3\n E apart\n").read().gives(6.0).quietly();
    let unlisted = changed("QUADOBJ\n", " BV B d\nQUADOBJ\n a d 5\n");
    unlisted.read().gives(11.0).warns("such as `d`, are added");
    changed("QUADOBJ\n", " UP B d 1\nQUADOBJ\n").read().gives(6.0).warns("in no term, such as `d`");
    let halves = MPS
        .replace(" b obj 2", " b obj 1")
        .replace("ENDATA", "QCMATRIX size\n c c 0.5\n c c 0.5\nENDATA");
    file("a.mps", halves).read().gives(5.0);
    changed(" b c 0.5\n", " b c 0.5\n b c 0.5\n").read().refuses("listed twice");
    changed(" N obj\n", " N obj 2 1 1e-06 0\n").read().refuses("several objectives");
    changed("ENDATA", "SCENARIOS 1\n NAME s\nENDATA")
        .read()
        .refuses("scenarios and the section SETS cannot be solved");
}

#[test]
fn lp_as_pulp_docplex_and_gurobi_write_it() {
    lp("Lazy Constraints 3\n y + z <= 1").read().gives(5.0).quietly();
    lp("Generals\n z").read().gives(7.0).warns("line 7: `z` is declared twice");
    let named =
        |name: &str, rest: &str| file("a.lp", format!("Maximize\n x + 2 {name}\n{rest}\nEnd\n"));
    named("inf", "Bounds\n inf = 0\nBinaries\n x inf").read().gives(1.0).quietly();
    named("end", "Binaries\nend\nx")
        .read()
        .refuses("line 4: `end` is both a heading and a variable");
    named("end", "Binaries\n end\nx").read().gives(3.0).quietly();
    named("st", "st\nst + x <= 1\nBinaries\n st x").read().gives(2.0).quietly();
    named("st", "Bounds\nst = 0\nBinaries\n st x").read().gives(1.0).quietly();
    named("1st", "Binaries\n1st\nx").read().refuses("not `1` (no name starts with a digit)");
    named("a:b", "Binaries\na:b\nx").read().refuses("not `:`");
    let several = "Maximize multi-objectives\n first: Priority=2 Weight=1\n x\nBinaries\n x\nEnd\n";
    file("a.lp", several).read().refuses("line 1: a model with several objectives");
}

#[test]
fn biqcrunchs_repeated_entries_add_up() {
    let halves = [
        ("0 1 3 4 2\n", "0 1 3 4 1\n0 1 3 4 1\n"),
        ("0 1 1 3 -1\n", "0 1 1 3 -3\n0 1 3 1 2\n"),
        ("0 1 4 4 1\n", "0 1 4 4 3\n0 1 4 4 -2\n"),
        ("2 1 2 2 1\n", "2 1 2 2 0.5\n2 1 2 2 0.5\n"),
        ("2 2 2 2 -1\n", "2 2 2 2 1\n2 2 2 2 -2\n"),
        ("3 1 2 3 0.5\n", "3 1 2 3 1\n3 1 2 3 -0.5\n"),
    ];
    for (whole, parts) in halves {
        let sample = file("a.bc", BIQCRUNCH.replace(whole, parts));
        sample.read().gives(6.0).warns("added up repeated entries");
        sample.with("--minimize").gives(3.0);
    }
    let shared = BIQCRUNCH.replace("2 2 2 2 -1", "2 2 1 1 -1");
    file("a.bc", shared).read().refuses("in one constraint only");
}

#[test]
fn biqcrunchs_comments_may_start_with_a_backslash() {
    for comment in ["\n\\ a remark\n", "\n\t\\1 2\n", " \\ a remark\n"] {
        let content = format!("\\ title\n{}", BIQCRUNCH.replace('\n', comment));
        file("a.bc", content).read().gives(6.0).quietly();
    }
}

#[test]
fn lazy_constraints_hold_and_user_cuts_do_not() {
    for (lazy, cuts) in [("Lazy Constraints", "User Cuts"), ("Delayed rows", "Model cuts")] {
        lp(&format!("{lazy}\n l: y + z <= 1")).read().gives(5.0).quietly();
        let both =
            lp(&format!("{cuts}\n u: z <= 0\n v: [ x * y ] + z <= 1\n{lazy}\n l: y + z <= 1"));
        both.read().gives(5.0).warns("line 5: ignored the user cuts");
    }
    let under =
        |heading: &str| file("a.mps", MPS.replace(" E apart", &format!("{heading}\n E apart")));
    for lazy in ["LAZYCONS", "DELAYEDROWS"] {
        under(lazy).read().gives(6.0).quietly();
    }
    for cuts in ["USERCUTS", "MODELCUTS"] {
        under(cuts).read().gives(7.0).warns("line 8: ignored the user cuts");
    }
}
