//! GML, GraphML and METIS.

use super::{Sample, file};

/// The same graph on the nodes a, b and c in GML and in GraphML. An edge is two nodes, and perhaps
/// an attribute and its value.
fn in_both_formats(directed: bool, edges: &[&str]) -> [Sample; 2] {
    let mut gml = format!("Creator \"test\"\ngraph\n[\n directed {}\n", u8::from(directed));
    let default = if directed { "directed" } else { "undirected" };
    let mut xml =
        format!("<?xml version=\"1.0\"?>\n<graphml>\n<graph edgedefault=\"{default}\">\n");
    for node in ["a", "b", "c"] {
        gml += &format!(" node [ id \"{node}\" graphics [ x 1 w 2 ] ]\n");
        xml += &format!("<node id=\"{node}\"/>\n");
    }
    for edge in edges {
        let words: Vec<&str> = edge.split(' ').collect();
        gml += &format!(
            " edge [ source {} target {} {} ]\n",
            words[0],
            words[1],
            words[2..].join(" ")
        );
        xml += &format!("<edge source=\"{}\" target=\"{}\">", words[0], words[1]);
        if let [_, _, name, value] = words[..] {
            xml += &format!("<data key=\"{name}\">{value}</data>");
        }
        xml += "</edge>\n";
    }
    [file("a.gml", gml + "]\n"), file("a.graphml", xml + "</graph>\n</graphml>\n")]
}

#[test]
fn the_weight_is_the_attribute_of_that_name() {
    for sample in in_both_formats(false, &["a b weight 4", "b c weight 1.125"]) {
        sample.read().gives(5.125).quietly().has_labels(&["a", "b", "c"]);
    }
    for sample in in_both_formats(false, &["a b value 4", "b c value 5"]) {
        sample.read().gives(9.0).following("--weight none").gives(2.0).quietly();
    }
    for sample in in_both_formats(false, &["a b cost 4", "b c cost 5"]) {
        let said = sample.read().refuses("`cost` could be the weight");
        said.following("--weight cost").gives(9.0).quietly();
        said.following("--weight none").gives(2.0).quietly();
    }
    for sample in in_both_formats(false, &["a b weight 4", "b c"]) {
        sample.read().refuses("no weight").following("--missing-weight 1").gives(5.0);
    }
    for sample in in_both_formats(false, &["a b id 7", "b c colour red"]) {
        sample.read().gives(2.0).quietly();
    }
}

#[test]
fn directions_are_dropped_only_where_that_leaves_no_doubt() {
    for edges in [&["a b", "c b"][..], &["a b", "b a", "b c", "c b"]] {
        for sample in in_both_formats(true, edges) {
            let said = sample.read().gives(2.0).warns("directed");
            said.following("--kind maxcut").gives(2.0).quietly();
        }
    }
    for sample in in_both_formats(true, &["a b", "b a", "b c"]) {
        sample.read().refuses("directed").following("--kind maxcut").gives(3.0);
    }
    for sample in in_both_formats(false, &["a b", "b a"]) {
        sample.read().gives(2.0).warns("added up 1");
    }
    for sample in in_both_formats(false, &["a d"]) {
        sample.read().refuses("no node has the id `d`");
    }
}

#[test]
fn gml_keeps_labels_and_names_its_faults() {
    let nodes =
        "graph [\n node [ id 0 label \"a &amp; [b]\" ]\n node [ id 1 label \"c\" weight 3 ]\n";
    let whole = format!("{nodes} edge [ source 0 target 1 ] # note\n]\n");
    let sample = file("graph.txt", &whole);
    sample
        .read()
        .gives(1.0)
        .warns("line 3: ignored the attribute `weight`")
        .has_labels(&["a & [b]", "c"]);
    file("a.gml", nodes).read().refuses("truncated");
    file("a.gml", whole.repeat(2)).read().refuses("line 6: this `graph`");
    file("a.gml", whole.replace("id 1", "id 0")).read().refuses("line 3: an earlier node");
    file("a.gml", whole.replace("target 1", "")).read().refuses("line 4");
    file("a.gml", format!("graph [ x {}", "[ x ".repeat(100_000))).read().refuses("truncated");
}

#[test]
fn graphml_has_keys_with_defaults() {
    let document = |body: &str| {
        format!(
            "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n\
             <key id=\"d0\" for=\"edge\" attr.name=\"weight\"><default>2.5</default></key>\n\
             <graph edgedefault=\"undirected\"><node id=\"a&lt;\"/><node id=\"b\"/><node id=\"c\"/>\n\
             <edge source=\"a&lt;\" target=\"b\"/>\n{body}</graph></graphml>"
        )
    };
    file("a.xml", document("")).read().gives(2.5).quietly().has_labels(&["a<", "b", "c"]);
    let edge = "<edge source=\"b\" target=\"c\"><data key=\"d0\"> 4 </data></edge>";
    file("a.graphml", document(edge)).read().gives(6.5).quietly();
    file("a.graphml", document("<data key=\"offset\">3</data>")).read().warns("`offset`");
    let faults = [
        (document("<hyperedge/>"), "line 5: a `hyperedge`"),
        (document("<node id=\"d\"><graph/></node>"), "nested graph"),
        (document("<edge source=\"b\"/>"), "no `target`"),
        (document("<edge></node>"), "line 5"),
        (document("").replace("</graph></graphml>", ""), "truncated"),
        (document("").repeat(2), "goes on"),
    ];
    for (content, words) in faults {
        file("a.graphml", content).read().refuses(words);
    }
}

#[test]
fn in_metis_an_empty_line_is_a_vertex() {
    for name in ["a.graph", "a.metis", "a.txt"] {
        let sample = file(name, "% note\n5 2\n3\n\n% note\n1 4\n3\n\n");
        sample.read().gives(2.0).quietly().has_labels(&["1", "2", "3", "4", "5"]);
        file(name, "3 2 001\n2 4\n1 4 3 5\n2 5\n").read().gives(9.0).quietly();
    }
    file("a.graph", "3 2 11 2\n7 7 2 4\n7 7 1 4 3 5\n7 7 2 5\n").read().gives(9.0).warns("weights");
    file("a.graph", "4 2\n3\n1 4\n3\n").read().refuses("line 4: vertex 3 is its own neighbour");
    file("a.graph", "3 2\n2\n1 3\n").read().refuses("line 3: an edge in this line");
    file("a.graph", "3 2 1\n2 4\n1 4 3 5\n2 6\n").read().refuses("with the same weight");
    file("a.graph", "3 3\n2\n1 3\n2\n").read().refuses("promises 3 edges, and 2 follow");
    let cycle = file("a.graph", "4 4\n2 4\n1 3\n2 4\n1 3\n");
    cycle.read().gives(4.0).following("--format rudy").gives(4.0).warns("added up");
}

#[test]
fn gml_has_the_entities_of_html() {
    let labels = [
        ("M&uuml;ller", "Müller"),
        ("&#252;&#xFC;&#XFC;&#128512;", "üüü😀"),
        ("&Scaron;&euro;&alpha;&fjlig;", "Š€αfj"),
        ("R&D &amp; &eacute;", "R&D & é"),
        ("&amp;uuml;", "&uuml;"),
        ("a&not b &nosuch; &#xD800; &;&", "a&not b &nosuch; &#xD800; &;&"),
    ];
    for (written, meant) in labels {
        let nodes = format!("node [ id 1 label \"{written}\" ] node [ id 2 label \"b\" ]");
        let sample = file("a.gml", format!("graph [ {nodes} edge [ source 1 target 2 ] ]"));
        sample.read().gives(1.0).quietly().has_labels(&[meant, "b"]);
    }
}

#[test]
fn a_gml_node_without_an_id_is_a_lone_vertex() {
    let graph = |nodes: &str| {
        let pair = "node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ]";
        file("a.gml", format!("graph [ {nodes} {pair} ]"))
    };
    graph("node [ label \"alone\" ]").read().gives(1.0).quietly().has_labels(&["alone", "1", "2"]);
    let clashing = graph("node [ label \"node2\" ] node [ ] node [ label \"1\" ]");
    clashing.read().gives(1.0).has_labels(&["node2", "node2_", "node3", "1", "2"]);
    graph("node [ label \"a\" ] edge [ source \"a\" target 1 ]")
        .read()
        .refuses("no node has the id `a`");
}
