//! Numbers as Fortran prints them, and limits that stand for infinity.

use super::file;
use super::rows::{BIQCRUNCH, MPS, QPLIB, lp};

#[test]
fn fortran_exponents_are_read() {
    for three in ["3.0D0", "0.3d+01", "30.D-1"] {
        file("a.mps", MPS.replace("a obj 3", &format!("a obj {three}")))
            .read()
            .gives(6.0)
            .quietly();
        let qplib = QPLIB.replace("\n1 3\n", &format!("\n1 {three}\n")).replace("E+308", "D+308");
        file("a.qplib", qplib).read().gives(6.0).quietly();
        let biqcrunch = BIQCRUNCH.replace("0 1 1 4 1.5", &format!("0 1 1 1 {three}"));
        file("a.bc", biqcrunch).read().gives(6.0).quietly();
        let mtx = format!("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 {three}\n");
        file("a.mtx", mtx).read().gives(3.0).quietly();
        file("a.mc", format!("2 1\n1 2 {three}\n")).read().gives(3.0).quietly();
    }
    file("a.txt", "0.0D+00 0.3D+01\n0.3D+01 0.0D+00\n").read().gives(3.0);
    file("a.csv", "a,b,0.3D+01\nb,c,0.1D+01\n").read().gives(4.0).quietly();
    file("a.mps", MPS.replace("a obj 3", "a obj 3D")).read().refuses("`3D` is not a number");
}

#[test]
fn labels_are_not_taken_for_fortran_numbers() {
    let edges = file("a.csv", "source,target\n1d2,100\n1.0d2,100\n");
    edges.read().gives(2.0).has_labels(&["1d2", "1.0d2", "100"]);
    file("a.csv", "u,v,weight\na,b,2d6\nb,c,1\n").read().refuses("`2d6` is not a number");
    file("a.mc", "2 1\n1 2 2d6\n").read().refuses("`2d6` is not a number");
    file("a.lp", "max\n 3d1\nbin\n d1\nend\n").read().gives(3.0);
}

#[test]
fn huge_limits_are_infinite() {
    for huge in ["1.797693134862316e+308", "1e308", "1e999", "1e100", "1e30", "inf"] {
        let rows = [
            format!(" c: x + z <= 1\nBounds\n x <= {huge}\n -{huge} <= y <= +{huge}"),
            format!(" c: -{huge} <= x + z <= 1\n d: x + y + 1 <= {huge}\n e: y >= -{huge}"),
            format!(" c: x + z + Rgc = 1\nBounds\n Rgc <= {huge}"),
        ];
        for rows in rows {
            lp(&rows).read().gives(6.0).quietly();
        }
        let bounded = MPS.replace("QUADOBJ", &format!(" UP B b {huge}\n LO B c -{huge}\nQUADOBJ"));
        file("a.mps", bounded).read().gives(6.0).quietly();
        let range = MPS.replace("R size 1", &format!("R size {huge}"));
        file("a.mps", range).with("--minimize").gives(1.0);
        let side = MPS.replace("size 2\nRANGES\n R size 1", &format!("size {huge}"));
        file("a.mps", side).read().gives(6.0).quietly();
        let qplib = QPLIB.replace("1\n1 1\n0\n", &format!("1\n1 -{huge}\n0\n"));
        file("a.qplib", qplib).with("--minimize").gives(1.0);
        let biqcrunch = BIQCRUNCH.replace("\n2 1 0\n", &format!("\n2 -{huge} 0\n"));
        file("a.bc", biqcrunch).with("--minimize").gives(1.0);
    }
}

#[test]
fn huge_coefficients_are_refused() {
    lp(" c: 1e308 x <= 1").read().refuses("line 4: expected a term, not `1e308`, which is out of");
    file("a.mps", MPS.replace("obj -1", "obj 1e308")).read().refuses("`1e308` is out of range");
}
