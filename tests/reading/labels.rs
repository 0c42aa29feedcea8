//! Labels that are probably one label, typed in two ways.

use super::{Sample, file};

/// An edge between the two labels, in each format that has free text for labels.
fn edges(a: &str, b: &str) -> [Sample; 4] {
    let nodes = format!("node [ id 1 label \"{a}\" ] node [ id 2 label \"{b}\" ]");
    let xml = format!("<node id='{a}'/><node id='{b}'/><edge source='{a}' target='{b}'/>");
    [
        file("a.csv", format!("source,target\n{a},{b}\n")),
        file("a.csv", format!(",{a},{b}\n{a},0,1\n{b},1,0\n")),
        file("a.gml", format!("graph [ {nodes} edge [ source 1 target 2 ] ]")),
        file("a.graphml", format!("<graphml><graph>{xml}</graph></graphml>")),
    ]
}

#[test]
fn lookalikes_stay_apart_and_are_pointed_out() {
    let pairs = [
        ("Riga", "RIGA", "by case,"),
        ("Straße", "STRASSE", "by case,"),
        ("Zürich", "Zu\u{308}rich", "in how an accent is encoded"),
        ("a1", "ａ１", "in the width"),
        ("ガス", "ｶﾞｽ", "in the width"),
        ("inc", "inc.", "by a final full stop"),
        ("École", "e\u{301}cole.", "by case, the form"),
    ];
    for (a, b, difference) in pairs {
        for sample in edges(a, b) {
            let warning = format!("`{a}` and `{b}` differ only {difference}");
            sample.read().gives(1.0).has_labels(&[a, b]).warns(&warning);
        }
    }
    let many = file("a.csv", "source,target\nOslo,Riga\nriga,OSLO\nRIGA,Bern\n");
    many.read().warns("`Oslo` and `OSLO`").warns("2 more labels");
}

#[test]
fn different_labels_get_no_warning() {
    for (a, b) in [("Riga", "Rigas"), ("Zürich", "Zurich"), ("a.b", "ab")] {
        for sample in edges(a, b) {
            sample.read().gives(1.0).quietly();
        }
    }
}

#[test]
fn variables_of_a_model_may_differ_by_case() {
    let model = |a: &str, b: &str| file("a.lp", format!("max\n {a} + {b}\nbin\n {a} {b}\nend\n"));
    model("x", "X").read().gives(2.0).quietly();
    model("é", "e\u{301}").read().gives(2.0).warns("in how an accent is encoded");
}
