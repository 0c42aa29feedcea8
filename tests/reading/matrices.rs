//! Dense matrices, with labels, blanks and size lines.

use super::file;

#[test]
fn half_a_matrix_may_be_blank() {
    let halves = [
        ("half-blank.csv", ",a,b,c,d\na,,1,2,\nb,,,3,\nc,,,,4\nd,,,,\n"),
        ("a.csv", ",0,1,2,3\n0,,,,\n1,1,,,\n2,2,3,,\n3,0,0,4,\n"),
        ("a.tsv", "\ta\tb\tc\td\na\t0\t\t\t\nb\t1\t0\t\t\nc\t2\t3\t0\t\nd\t0\t0\t4\t0\n"),
        ("a.csv", "a,b,c,d\n,1,2,0\n,,3,0\n,,,4\n,,,\n"),
        ("a.csv", "0,1,2,0\n,0,3,0\n,,0,4\n,,,0\n"),
        ("a.txt", "0\n1 0\n2 3 0\n0 0 4 0\n"),
        ("a.csv", ",a,b,c,d\na,,1,2,\nb,1,,3,\nc,2,3,,4\nd,,,4,\n"),
    ];
    for (name, content) in halves {
        file(name, content).read().gives(9.0).quietly();
        file(name, content).with("--format matrix").gives(9.0).quietly();
    }
}

#[test]
fn blanks_that_leave_a_doubt_are_pointed_out() {
    let lost = file("a.csv", "0,1,2,0\n1,0,,0\n2,3,0,4\n0,0,4,0\n");
    lost.read().refuses("line 2: an entry is missing").following("--missing-weight 0").gives(15.0);
    let qubo = file("a.csv", ",a,b,c\na,1,-3,0\nb,,1,0\nc,,,1\n");
    qubo.with("--kind qubo").gives(-1.0).warns("each entry counts once");
    qubo.with("--kind qubo --missing-weight 0").gives(-1.0).quietly();
    let no_diagonal = file("a.csv", ",1,2,3\n1,,1,1\n2,1,,1\n3,1,1,\n");
    no_diagonal.read().gives(2.0).following("--header no").gives(7.0).quietly();
    file("a.mat", "0,1,2,0\n0,3,0\n0,4\n0\n").read().refuses("not square");
    file("a.mat", ",,,\n1,,,\n2,3,,\n0,0,4,\n").read().refuses("not square");
}

#[test]
fn rows_find_their_columns_by_label() {
    let reordered =
        file("column-order.csv", ",a,b,c,d\nb,1,0,3,0\na,0,1,2,0\nc,2,3,0,4\nd,0,0,4,0\n");
    reordered.read().gives(9.0).quietly();
    reordered.with("--format matrix").gives(9.0).quietly();
    file("a.csv", ",30,10,20\n10,0,0,4\n20,5,4,0\n30,0,0,5\n").read().gives(9.0).quietly();
    file("a.csv", "\"\",\"a.b\",\"c\"\n\"a b\",0,4\n\"c\",4,0\n").read().gives(4.0).quietly();
    file("a.csv", ",a,b,c\n0,0,4,0\n1,4,0,5\n2,0,5,0\n").read().gives(9.0).quietly();
    file("a.csv", "a,0,4,0\nb,4,0,5\nc,0,5,0\n").read().gives(9.0).has_labels(&["a", "b", "c"]);

    let pivot = file("a.csv", ",b,c,d\na,-5,4,0\nb,0,3,0\nc,0,0,-1\n");
    pivot.with("--kind qubo").gives(-5.0).warns("4 variables").has_labels(&["a", "b", "c", "d"]);
    let gaps = file("a.csv", "source,1,3,4\n0,5,,\n1,,2,\n3,,,1\n");
    gaps.read().gives(8.0).warns("4 variables").has_labels(&["0", "1", "3", "4"]);
    let apart = file("a.csv", ",x,y\na,1,2\nb,2,3\n");
    apart.read().refuses("no row has a column's label").following("--columns 2,3").gives(2.0);
}

#[test]
fn a_size_line_is_no_row() {
    let rows = "-1 2 0 0\n0 -1 2 0\n0 0 -1 2\n0 0 0 -1\n";
    for size in ["4", "4 4"] {
        let sample = file("size-line.txt", format!("{size}\n{rows}"));
        sample.read().refuses("diagonal").following("--kind qubo").gives(-2.0).quietly();
    }
    file("a.txt", "3\n0 4 0\n4 0 5\n0 5 0\n").read().gives(9.0).quietly();
    file("a.txt", "2\n1 2\n0 3\n").with("--kind qubo --maximize").gives(6.0).quietly();
    file("a.txt", "3 3\n1 2 1\n2 3 1\n1 3 1\n").read().gives(2.0).quietly();
    file("a.mat", format!("5\n{rows}")).with("--kind qubo").refuses("not square");
}

#[test]
fn a_small_table_that_could_be_either_is_refused() {
    let either = file("a.csv", "1,1,2\n1,3,4\n2,4,5\n");
    let said = either.read().refuses("a matrix or a list");
    said.following("--format edgelist").gives(9.0);
    said.following("--format matrix").refuses("diagonal");
    either.with("--format matrix --kind qubo --maximize").gives(23.0);
    let indexed = file("a.csv", ",0,1,2\n0,5,6,4\n1,6,7,5\n2,7,8,1\n");
    indexed.read().refuses("diagonal").following("--format edgelist").gives(10.0).quietly();
    file("a.csv", "0,1,2\n-1,2,0\n3,-1,0\n0,1,-1\n").with("--kind qubo").gives(-2.0).quietly();
}
