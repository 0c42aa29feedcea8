//! Mirror images, repeats and loops, which follow the same rules in every format.

use super::file;

const GENERAL: &str = "%%MatrixMarket matrix coordinate real general\n";

#[test]
fn a_last_digit_does_not_double_a_symmetric_listing() {
    let entries = "1 2 0.3\n2 1 0.30000000000000004\n2 3 1\n3 2 1\n";
    file("a.mc", format!("3 4\n{entries}")).read().gives(1.3).warns("only by rounding");
    file("a.mc", format!("3 2\n{entries}")).read().gives(1.3);
    file("a.el", entries).read().gives(1.3).warns("each counts once");
    file("a.mtx", format!("{GENERAL}3 3 4\n{entries}")).read().gives(1.3);
    file("a.sparse", format!("3 4\n{entries}")).with("--maximize").gives(2.6);
    let dense = "0,0.3,1,0\n0.30000000000000004,0,0,1\n1,0,0,1\n0,1,1,0\n";
    file("last-digit.csv", dense).read().gives(3.3).warns("4e-17 in all");
    file("small.csv", "0,1,2\n0,2,0.1235\n2,0,0\n0.1234,0,0\n").read().gives(2.1235);
    file("noise.mat", "0 1 0\n1 0 2\n-3e-17 2 0\n").read().gives(3.0).warns("rounding");
}

#[test]
fn a_zero_needs_no_mirror_image() {
    let entries = "1 2 4\n2 1 4\n3 1 0\n2 3 5\n3 2 5\n";
    file("a.el", entries).read().gives(9.0).quietly();
    file("a.mtx", format!("{GENERAL}3 3 5\n{entries}")).read().gives(9.0).quietly();
    file("triangle.el", "a b 4\nb a 0\nb c 5\nc b 0\n").read().gives(9.0).quietly();
}

#[test]
fn a_real_difference_adds_up_with_a_warning() {
    file("a.el", "a b 0.3\nb a 0.4\n").read().gives(0.7).warns("weighs their sum");
    file("a.el", "a b 10000000\nb a 10000001\n").read().gives(20000001.0).warns("added up 1");
    file("a.el", "a b 4\nb a 4\nb c 5\n").read().gives(13.0).warns("added up 1");
    file("a.mat", "0 1\n2 0\n").read().gives(3.0).warns("neither symmetric nor triangular");
}

#[test]
fn a_loop_in_both_directions_does_not_spoil_a_mirrored_list() {
    file("a.el", "a b 4\nb a 4\na a 1\na a 1\n").read().gives(4.0).warns("2 self-loop");
}

#[test]
fn a_diagonal_that_looks_like_a_models_is_refused() {
    let entries = "1 1 -2\n2 2 -1\n1 2 4\n";
    let mtx = file("qubo.mtx", format!("{GENERAL}2 2 3\n{entries}"));
    let said = mtx.read().refuses("suggests a QUBO");
    said.following("--kind qubo").gives(-2.0).quietly();
    said.following("--kind ising").gives(-5.0).quietly();
    said.following("--kind maxcut").gives(4.0).warns("2 self-loop");

    let short = file("qubo.csv", entries.replace(' ', ","));
    let said = short.read().refuses("suggests a QUBO");
    said.following("--format edgelist --kind qubo").gives(-2.0).quietly();
    said.following("--format edgelist --kind ising").gives(-5.0).quietly();
    said.following("--kind maxcut").gives(4.0);

    let named = file("qubo.csv", "u,v,w\na,a,3\nb,b,3\na,b,-7\nb,c,1\n");
    named.read().refuses("suggests a QUBO").following("--kind qubo").gives(-1.0);
}

#[test]
fn a_graphs_loop_is_dropped_and_its_advice_works() {
    let list = file("a.csv", "u,v,w\na,b,-1\nb,c,2\nc,d,3\nd,d,9\n");
    list.read().gives(5.0).warns("1 self-loop").following("--kind qubo").gives(-1.0);
    let rudy = file("a.mc", "2 2\n1 2 3\n1 1 -1\n");
    rudy.read().gives(3.0).following("--format bq").gives(-1.0);
}
