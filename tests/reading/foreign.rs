//! Formats that are not read are named.

use super::file;

#[test]
fn a_known_format_is_named() {
    let files: [(&str, &[u8], &str); 20] = [
        ("a.g6", b"IheA@GUAo\n", "graph6"),
        ("a", b">>sparse6<<:Fa@x^\n", "sparse6"),
        ("a.xml", b"<?xml version='1.0'?>\n<gexf version='1.2'>\n</gexf>\n", "GEXF"),
        ("a.net", b"*Vertices 2\n*Edges\n1 2 1\n", "Pajek"),
        ("a.txt", b"graph G {\n a -- b\n}\n", "DOT"),
        ("a.lgl", b"# a\nb 2\nc 3\n# b\nc 1\n", "LGL"),
        ("a.adjlist", b"0 1 2\n1 2\n2\n", "adjacency list"),
        ("a.json", br#"{"directed": false, "nodes": [], "edges": []}"#, "node-link"),
        ("a.xlsx", b"PK\x03\x04\x14\0\0\0[Content_Types].xml", "xlsx"),
        ("a.npz", b"PK\x03\x04\x14\0\0\0arr_0.npy", "npz"),
        ("a.zip", b"PK\x03\x04\x14\0\0\0a.csv", "zip"),
        ("a.mc.bz2", b"BZh91AY&SY", "bzip2"),
        ("a.mc.xz", b"\xfd7zXZ\0", "xz"),
        ("a.mc.zst", b"\x28\xb5\x2f\xfd", "zstd"),
        ("a.pkl", b"\x80\x04\x95", "pickle"),
        ("a.mat", b"MATLAB 5.0 MAT-file, Platform: posix\0", "MATLAB"),
        ("a.h5", b"\x89HDF\r\n\x1a\n", "HDF5"),
        ("a.parquet", b"PAR1\x15\x04", "Parquet"),
        ("a.dqm", b"DIMODDQM\x01\x01", "discrete model"),
        ("a", b"NAME : a\nDIMENSION : 2\nNODE_COORD_SECTION\n1 5 6\n2 7 8\n", "TSPLIB"),
    ];
    for (name, content, format) in files {
        file(name, content).read().refuses(format).refuses("which mcbb does not read");
    }
    file("a.txt", "p cnf 2 1\n1 -2 0\n").with("--format dimacs").refuses("--format cnf");
}

#[test]
fn labels_that_are_another_formats_keywords_stay_labels() {
    file("a", "graph theory {'weight': 4}\ntheory rows {'weight': 5}\n")
        .read()
        .gives(9.0)
        .quietly();
    file("a.csv", "PAR1,BZh9,4\nBZh9,MATLAB,5\n").read().gives(9.0).quietly();
}
