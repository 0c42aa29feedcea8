//! The formats that are rows of indices and a value, and differ only in their conventions.

use super::file;

const ONCE: &str = "2 3\n1 1 -2\n2 2 -2\n1 2 -3\n";
const TORUS: &str = "1 2 0.095\n2 3 1.25\n3 1 -0.931\n4 5 0.992\n5 6 -0.259\n6 4 -0.262\n7 8 1.9\n\
    8 9 0.158\n9 7 -0.043\n1 4 0.729\n2 5 1.127\n3 6 -0.031\n4 7 0.588\n5 8 -0.974\n6 9 -0.367\n\
    7 1 -0.438\n8 2 -1.332\n9 3 -1.509\n";

#[test]
fn every_reading_that_a_diagonal_suggests_works() {
    let sample = file("a.txt", ONCE);
    let said = sample.read().refuses("line 2: a diagonal entry");
    said.following("--format biqmac").gives(-10.0).quietly();
    said.following("--format mqlib").gives(0.0).quietly();
    said.following("--format bq").gives(-7.0).quietly();
    said.following("--format ising").gives(-3.0).quietly();
    said.following("--kind maxcut").gives(0.0);
    said.following("--kind ising").gives(-7.0).following("--format ising").gives(-3.0);
    sample.with("--kind qubo").gives(-7.0).following("--format biqmac").gives(-10.0);
}

#[test]
fn bq_counts_each_entry_once() {
    let once = file("once.bq", ONCE);
    once.read().gives(-7.0).quietly();
    once.with("--kind qubo").gives(-7.0).quietly();
    once.with("--format biqmac").gives(-10.0).following("--format bq").gives(-7.0);
    file("offdiag.bq", "3 4\n1 2 -3\n2 1 -3\n2 3 1\n3 2 1\n").read().gives(-6.0).quietly();
}

#[test]
fn spin_glasses_have_their_own_sign() {
    file("glass.gsg", format!("9 18\n{TORUS}")).read().gives(-9.269).quietly();
    let server = file("server.txt", format!("name: small torus\n\n{TORUS}"));
    server.with("--format ising").gives(-9.269).quietly();
    server.read().gives(-9.269).quietly();

    let triangle = file("a.txt", "name: triangle\n1 2 1\n2 3 1\n3 1 1\n");
    let said = triangle.read().refuses("line 1");
    said.following("--format ising").gives(-3.0).quietly();
    said.following("--format edgelist").gives(2.0);
}

#[test]
fn an_ising_list_does_not_pass_for_a_graph_or_a_spin_glass() {
    let list = file("a.txt", "#\n1 2 1\n2 3 1\n1 3 1\n3 4 -2\n");
    let said = list.read().gives(2.0).warns("read as a graph");
    said.following("--kind ising").gives(-3.0).quietly();
    said.following("--kind qubo").gives(-2.0).quietly();
    said.following("--kind maxcut").gives(2.0).quietly();
    let said = list.with("--format ising").refuses("add its first line `name: …`");
    said.following("--format edgelist --kind ising").gives(-3.0).quietly();
    list.with("--format biqmac").following("--format edgelist --kind qubo").gives(-2.0);
    list.with("--format rudy").following("--format edgelist").gives(2.0).quietly();

    let fields = file("a.txt", "# i j Jij\n1 1 0.5\n1 2 1\n2 3 1\n1 3 1\n");
    fields.read().refuses("Ising").following("--kind ising").gives(-1.5).quietly();
    file("a.csv", "i,j,J\n1,2,1\n2,3,1\n").read().following("--kind ising").gives(-2.0).quietly();
    file("a.csv", "1,2,1\n2,5,-1\n").read().gives(1.0).warns("--kind ising");
    file("a.wel", "1 2 1\n2 5 -1\n").read().gives(1.0).quietly();
}

#[test]
fn numbering_from_zero_is_the_same_problem() {
    let zero = file("from-zero.txt", "3 2\n0 1 4\n1 2 5\n");
    zero.read().gives(9.0).warns("numbered from 0 to 2").has_labels(&["0", "1", "2"]);
    file("a.sparse", "2 2\n0 0 1\n0 1 -2\n").read().gives(-3.0);
    file("a.col", "p edge 3 2\ne 0 1\ne 1 2\n").read().gives(2.0);
    file("a.mc", "3 2\n0 1 4\n1 3 5\n").read().refuses("line 2: an index is 0");
}

#[test]
fn qubo_dialects_share_an_extension() {
    let hercules = file("hercules.qubo", "2\n0 1 -8\n0 1\n1 1\n");
    hercules.read().gives(-2.0).quietly();
    hercules.with("--format coo").refuses("line 1").following("--format hercules").gives(-2.0);
    file("a.qubo", "1\n0 0 -3\n0 1\n").read().gives(-0.5);
    file("a.qubo", "1\n0 1\n0 2\n").read().refuses("line 3: this variable already has");
    file("a.qubo", "2024\np qubo 0 1 1 0\n0 0 -3\n").read().refuses("line 1");

    let headed = file("a.qubo", ONCE);
    let said = headed.read().refuses("p qubo");
    said.following("--format biqmac").gives(-10.0);
    said.following("--format mqlib").gives(0.0);
    said.following("--format bq").gives(-7.0);
    file("a.qubo", "0 0 -1\n0 1 -2\n").read().following("--format coo").gives(-3.0);
}

#[test]
fn a_coo_file_without_its_vartype_says_what_is_assumed() {
    let spin = file("spin.coo", "0 1 1.000000\n1 2 1.000000\n");
    let said = spin.read().gives(0.0).warns("BINARY is assumed");
    said.following("--kind ising").gives(-2.0).quietly();
    said.following("--kind qubo").gives(0.0).quietly();
    let declared = file("a.coo", "# vartype=SPIN\n0 1 1\n");
    declared.with("--kind qubo").refuses("leave out --kind");
    declared.read().gives(-1.0).quietly();
    file("a.coo", "# vartype=SPIN\n# vartype=BINARY\n").read().refuses("line 2");
}

#[test]
fn dimacs_lines_that_are_no_edges_are_pointed_out() {
    let geometric =
        "c geometric\np edge 3 2\nd 2 L2\nv 0 0\nv 1 0\nv 1 1\nx MAXLENGTH 1.2\ne 1 2\ne 2 3\n";
    file("geo.col", geometric).read().gives(2.0).warns("`d`").warns("`v`").warns("`x`");
    file("a.col", "p edge 2 1\nn 1 5\ne 1 2\n").read().gives(1.0).warns("line 2: ignored the `n`");
    file("a.col", "p edge 2 1\nq 1 5\ne 1 2\n").read().refuses("line 2");
}

#[test]
fn matrix_market_has_variants() {
    let banner = |words: &str| format!("%%MatrixMarket matrix coordinate {words}\n");
    let one_percent = "%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n";
    for name in ["one-percent.mtx", "a.txt"] {
        file(name, one_percent).read().gives(2.0).quietly();
    }
    let entries = "3 3 2\n2 1 4\n3 2 5\n";
    for words in ["unsigned-integer symmetric", "real hermitian", "double general"] {
        file("a.mtx", banner(words) + entries).read().gives(9.0).quietly();
    }
    file("a.mtx", banner("real skew-symmetric") + entries).read().refuses("skew-symmetric");
    let both_triangles = banner("real symmetric") + "2 2 2\n2 1 -4\n1 2 -4\n";
    file("a.mtx", both_triangles).with("--kind qubo").gives(-8.0);
    let bare = file("a.mtx", entries);
    bare.read().following("--format edgelist").gives(9.0).warns("the counts");
}

#[test]
fn a_new_extension_gives_way_to_other_content() {
    let rudy = "3 2\n1 2 4\n2 3 5\n";
    for name in ["a.graph", "a.metis", "a.gml", "a.graphml", "a.npy", "a.bqm", "a.net", "a.bc"] {
        file(name, rudy).read().gives(9.0).quietly();
    }
    for name in ["a.bq", "a.qs", "a.gsg", "a.graph"] {
        file(name, rudy).with("--kind maxcut").gives(9.0).quietly();
        file(name, "p edge 3 2\ne 1 2\ne 2 3\n").read().gives(2.0).quietly();
        file(name, "source target\na b\nb c\n").read().gives(2.0).quietly();
    }
    file("a.graph", "4 4\n1 2\n2 3\n3 4\n4 1\n").read().gives(4.0).quietly();
}
