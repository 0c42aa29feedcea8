//! Symmetric problems: their proofs are short and verify, and a false symmetry is rejected.

use crate::common::proof::*;
use crate::common::*;

/// The Paley graph of this prime order, as a rudy file.
fn paley(order: usize) -> String {
    let pairs = (1..=order).flat_map(|v| (1..v).map(move |u| (u, v)));
    let edges = pairs.filter(|(u, v)| (1..order).any(|root| root * root % order == v - u));
    rudy(order, edges)
}

/// The Johnson graph on the triples of this many points, as a rudy file.
fn johnson(points: u32) -> String {
    let triples: Vec<u32> = (0..1u32 << points).filter(|set| set.count_ones() == 3).collect();
    let pairs = (1..=triples.len()).flat_map(|v| (1..v).map(move |u| (u, v)));
    rudy(triples.len(), pairs.filter(|(u, v)| (triples[u - 1] & triples[v - 1]).count_ones() == 2))
}

fn rudy(vertices: usize, edges: impl Iterator<Item = (usize, usize)>) -> String {
    let lines: Vec<String> = edges.map(|(u, v)| format!("{u} {v} 1\n")).collect();
    format!("{vertices} {}\n{}", lines.len(), lines.concat())
}

/// The value and the nodes of a proof on one thread.
fn prove(folder: &Folder, options: &str) -> (serde_json::Value, u64) {
    let answer = folder.run(&format!("solve --prove graph --threads 1 --json {options}"), 0).json();
    assert_eq!(answer["status"], "optimal");
    (answer["value"].clone(), answer["nodes"].as_u64().unwrap())
}

#[test]
fn symmetry_shortens_proofs_with_and_without_rows() {
    let folder = Folder::new();
    folder.write("graph", paley(41));
    for rows in ["", "--cardinality 15", "--bisection"] {
        let (expected, _) = prove(&folder, &format!("{rows} --no-presolve"));
        let weak = format!("{rows} --cuts none --heuristics none");
        let (value, nodes) = prove(&folder, &format!("{weak} --certificate proof"));
        assert_eq!(value, expected);
        let limit = 2 * nodes;
        folder.run(&format!("solve --prove graph {weak} --no-presolve --node-limit {limit}"), 3);
        let verified = folder.run(&format!("verify graph proof --json {rows}"), 0).json();
        assert_eq!((&verified["status"], &verified["value"]), (&"optimal".into(), &expected));
    }
}

#[test]
fn a_symmetric_search_resumes_from_any_node() {
    let folder = Folder::new();
    folder.write("graph", paley(41));
    let (expected, _) = prove(&folder, "--no-presolve");
    let line =
        "solve --prove graph --cuts none --node-limit 25 --checkpoint saved --certificate proof";
    let stops = (0..500).take_while(|_| !folder.command(line).output().unwrap().status.success());
    assert!((2..500).contains(&stops.count()));
    let verified = folder.run("verify graph proof --json", 0).json();
    assert_eq!((&verified["status"], &verified["value"]), (&"optimal".into(), &expected));
}

#[test]
fn the_cliques_of_a_johnson_graph_close_its_root() {
    // Each of the 36 cliques of seven vertices has at most 12 edges cut, and they share no edge.
    let folder = Folder::new();
    folder.write("graph", johnson(9));
    assert_eq!(prove(&folder, ""), (432.into(), 1));
}

#[test]
fn false_symmetries_are_rejected() {
    let proof = Proof::of_text(&paley(41), "--cuts none");
    let (node, collapse) = proof.find(ORBITAL);
    let generator = collapse + 5;
    assert_eq!(proof.records[node][generator - 1], 41);
    proof.rejects("keep the weights", |records| records[node].swap(generator + 3, generator + 4));
    proof.rejects("keep the weights", |records| records[node][generator + 3] ^= 1);
    proof.rejects("no permutation", |records| {
        records[node][generator + 3] = records[node][generator + 4]
    });

    let (node, nogood) = proof.find(IMAGE);
    let images = nogood + 2..nogood + 43;
    proof.rejects("no such nogood", |records| records[node][nogood] = 41);
    proof.rejects("keep the weights", |records| records[node].swap(nogood + 2, nogood + 3));
    proof.rejects("breaks the image", |records| {
        drop(records[node].splice(images, (0..41).map(|vertex| 2 * vertex)))
    });
    proof.resists_changes(40);
}

#[test]
fn a_symmetry_of_the_weights_alone_is_rejected() {
    let rows = "Subject To\n x1 + x2 <= 1\n x3 + 2 x4 <= 2\nBinaries\n x1 x2 x3 x4\nEnd\n";
    let proof =
        Proof::of_text(&format!("Maximize\n obj: x1 + x2 + x3 + x4\n{rows}"), "--no-presolve");
    let root = proof.records.iter().position(|record| record[0] == NODE).unwrap();
    let with = |images: [i64; 5]| {
        let branching = [&[NODE, 0, 0, ORBITAL, 0, 1, 0, 1, 5][..], &images].concat();
        move |records: &mut Records| records[root] = branching
    };
    proof.rejects("keep the rows", with([0, 6, 4, 2, 8]));
    proof.rejects("moves vertex 0", with([1, 3, 5, 7, 9]));
    // This one is true, and only leaves both children open.
    proof.rejects("left open", with([0, 4, 2, 6, 8]));
}
