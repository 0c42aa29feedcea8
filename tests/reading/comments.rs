//! Comments that are part of the model.

use super::file;
use super::rows::{LP, MPS};

const BIQMAC: &str = "2 3\n1 1 -3\n1 2 2\n2 2 -1\n";
const QBSOLV: &str = "p qubo 0 2 2 1\n0 0 -3\n1 1 -1\n0 1 4\n";

#[test]
fn qoblibs_offset_is_added() {
    let content = format!("# minimize x\n# ObjectiveOffset 10\n# Vars Non-zeros\n{BIQMAC}");
    file("offset.qs", &content).with("--format biqmac").gives(7.0).quietly();
    for name in ["offset.qs", "offset.sparse", "offset"] {
        file(name, &content).read().gives(7.0).quietly();
    }
    file("plain.qs", "2 1\n1 2 -2\n").read().gives(-4.0).quietly();
}

#[test]
fn a_scale_multiplies_the_objective_and_its_offset() {
    let scaled = format!("c id : 7\nc scale : 2.0\nc offset : 10.0\n{QBSOLV}");
    file("offset.qubo", scaled).read().gives(14.0).quietly();
    let hashes = format!("# scale : 0.1\n# offset : 1.125\n{BIQMAC}");
    file("a.qubo", hashes).read().following("--format biqmac").gives(-0.1875).quietly();
    file("a.qubo", format!("c scale : -1\n{QBSOLV}")).read().refuses("line 1: the scale");
    file("a.qubo", format!("c offset : 1\nc offset : 2\n{QBSOLV}")).read().refuses("line 2");
}

#[test]
fn other_constants_are_pointed_out() {
    let coo = "# vartype=BINARY\n# offset=5\n0 0 -1\n";
    file("a.coo", coo).read().gives(4.0).warns("added this comment's offset 5");
    let unheeded = [
        ("a.mc", "2 1\n1 2 3\n# offset: 5\n", 3.0, "line 3: ignored the offset"),
        ("a.mc", "constant = 5\n2 1\n1 2 3\n", 3.0, "line 1: ignored the constant"),
        ("a.mc", "5\n2 1\n1 2 3\n", 3.0, "line 1: skipped this number"),
        ("a.sg", "# scaled by 1e5\n2 1\n1 2 3\n", -3.0, "ignored the scale"),
        ("a.coo", "# vartype=SPIN, energy offset is 2\n0 1 1\n", -1.0, "ignored the offset"),
        ("a.col", "c scale : 2\np edge 2 1\ne 1 2\n", 1.0, "ignored the scale"),
        ("a.lp", "\\ offset 4\nmax\n x\nbin\n x\nend\n", 1.0, "ignored the offset"),
        ("a.csv", "# vartype=SPIN\nu,v,w\na,b,2\n", 2.0, "ignored this vartype"),
    ];
    for (name, content, value, words) in unheeded {
        file(name, content).read().gives(value).warns(words);
    }
    file("a.mc", "# scale : 1\n# a large-scale graph\n2 1\n1 2 3\n").read().gives(3.0).quietly();
    for comment in ["c sense : \"max\"", "c Maximize"] {
        let sense = file("a.qubo", format!("{comment}\n{QBSOLV}"));
        sense.read().gives(-3.0).following("--maximize").gives(0.0);
    }
}

#[test]
fn a_scale_of_one_and_an_offset_of_zero_go_without_saying() {
    for (name, mark, model) in [("a.lp", '\\', LP), ("a.mps", '*', MPS)] {
        let scip = |scale: &str, offset: &str| {
            let header = format!(
                "{mark}   Obj. scale       : {scale}\n{mark}   Obj. offset      : {offset}\n"
            );
            file(name, header + model)
        };
        scip("1", "0").read().gives(6.0).quietly();
        scip("1.0", "-0").read().gives(6.0).quietly();
        scip("0", "0").read().warns("line 1: ignored the scale");
        scip("1", "1").read().warns("line 2: ignored the offset");
    }
    file("a.mc", "# offset 0, scale 2\n2 1\n1 2 3\n").read().warns("ignored the scale");
}
