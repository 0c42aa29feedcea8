//! The comments, names and sections of MPS files.

use super::file;
use super::rows::MPS;

/// The sample, with another word for each `name`.
fn renamed(name: &str, new: &str) -> String {
    let line = |line: &str| {
        if !line.starts_with(' ') && !line.starts_with("QCMATRIX") {
            return format!("{line}\n");
        }
        let words = line.split(' ').map(|word| if word == name { new } else { word });
        words.collect::<Vec<_>>().join(" ") + "\n"
    };
    MPS.lines().map(line).collect()
}

#[test]
fn any_name_may_start_with_a_comment_mark() {
    for name in ["obj", "size", "apart", "a", "b", "c", "M", "RHS", "R", "B"] {
        for new in ["*NAME*", "*n", "$n", "$"] {
            let sample = file("a.mps", renamed(name, new));
            sample.read().gives(6.0).quietly();
            sample.with("--minimize").gives(3.0);
        }
    }
    let named = renamed("obj", "*OBJ*").replace("ROWS\n", "OBJNAME\n *OBJ*\nROWS\n N other\n");
    file("a.mps", named.replace(" RHS *OBJ*", " *OBJ*")).read().gives(6.0);
    let misspelt = renamed("RHS", "*RHS*").replace("size 2", "sise 2");
    file("a.mps", misspelt).read().refuses("line 15: the row `sise` is not listed");
}

#[test]
fn comments_may_stand_anywhere() {
    for comment in
        ["* a obj 7", "*a obj 7", "  * the best 3", "\t*****", " * obj is in euros", "$ note"]
    {
        let content = MPS.replace('\n', &format!("\n{comment}\n"));
        file("a.mps", content).read().gives(6.0).quietly();
    }
    let doubtful = file("a.mps", MPS.replace("COLUMNS\n", "COLUMNS\n *see above\n"));
    doubtful.read().gives(6.0).warns("line 9: skipped this line as a comment");
    for card in [" * obj 7", " * a obj 7"] {
        let commented_out = file("a.mps", MPS.replace("COLUMNS\n", &format!("COLUMNS\n{card}\n")));
        commented_out.read().gives(6.0).warns("line 9: skipped this line as a comment");
    }
}

#[test]
fn a_dollar_starts_a_remark() {
    file("a.mps", MPS.replace('\n', " $ size 1, or $2\n")).read().gives(6.0).quietly();
    file("a.mps", MPS.replace(" 1\n", " 1 $note\n")).read().gives(6.0).quietly();
    let fixed = [
        "NAME          fixed\nROWS\n N  in $ net  $ the cost\n G  one\nCOLUMNS",
        "    x 1       in $ net           3.0   $ a remark that runs past the last field",
        "    x 1       one                1.0",
        "RHS\n    *RHS*     one                1.0",
        "BOUNDS\n BV BND       x 1                      $ yes or no\nENDATA\n",
    ];
    file("a.mps", fixed.join("\n")).read().gives(3.0).quietly().has_labels(&["x 1"]);
}

#[test]
fn the_objectives_matrix_is_halved_under_every_heading() {
    let sections = [
        "QUADOBJ\n a c -2\n b b 2",
        "QSECTION obj\n a c -2\n b b 2",
        "QMATRIX\n a c -2\n c a -2\n b b 2",
        "QCMATRIX obj\n a c -2\n c a -2\n b b 2",
    ];
    for section in sections {
        let content = MPS.replace("QUADOBJ\n a c -2", section);
        file("a.mps", &content).read().gives(7.0).quietly();
        file("a.mps", content.replace("BV B b\n", "FX B b 0\n")).read().gives(6.0);
    }
}

#[test]
fn an_anonymous_slack_makes_a_range() {
    for slack in ["C3(1)", "C3", "Rgsize"] {
        let content = MPS
            .replace("L size", "E size")
            .replace("RHS\n", &format!(" {slack} size 1\nRHS\n"))
            .replace("RANGES\n R size 1\nBOUNDS\n", &format!("BOUNDS\n UP B {slack} 1\n"));
        let sample = file("a.mps", content);
        sample.read().gives(6.0).quietly().has_labels(&["a", "b", "c"]);
        sample.with("--minimize").gives(3.0);
    }
}
