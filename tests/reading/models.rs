//! Models and matrices as libraries serialise them. The Python tests use the libraries themselves.

use super::file;

pub fn bqpjson(domain: &str, more: &str) -> String {
    format!(
        r#"{{"version": "1.0.0", "id": 0, "metadata": {{}}, "variable_domain": "{domain}",
        "variable_ids": [60, 3, 7], "scale": 0.1, "offset": 10.0, {more}
        "linear_terms": [{{"id": 3, "coeff": -3.0}}],
        "quadratic_terms": [{{"id_tail": 3, "id_head": 60, "coeff": 4}}]}}"#
    )
}

#[test]
fn bqpjson_has_a_scale_an_offset_and_ids_with_gaps() {
    for name in ["a.json", "a.bqpjson", "a"] {
        file(name, bqpjson("boolean", ""))
            .read()
            .gives(0.7)
            .quietly()
            .has_labels(&["3", "7", "60"]);
    }
    let spin = file("a.json", bqpjson("spin", ""));
    spin.read().gives(0.3);
    spin.with("--format bqm").refuses("dimod").following("--format bqpjson").gives(0.3);
}

#[test]
fn faults_and_unknown_keys_in_json_are_pointed_out() {
    let spin = bqpjson("spin", "");
    let faults = [
        (bqpjson("integer", ""), "not boolean or spin"),
        (spin.replace(": 60,", ": 61,"), "line 4: the id 61 is not in"),
        (spin.replace(": 60,", ": 3,"), "line 4: a quadratic term has the id 3 twice"),
        (spin.replace("[60,", "[7,"), "twice in variable_ids"),
        (spin.replace("4}", "4, \"id_third\": 7}"), "unknown field `id_third`"),
    ];
    for (content, words) in faults {
        file("a.json", content).read().refuses(words);
    }
    file("a.json", bqpjson("spin", "\"sense\": \"max\","))
        .read()
        .warns("line 2: ignored the unknown key(s) `sense`");
    let dimod = r#"{"variable_labels": [["a", 1], [0]], "variable_type": "BINARY", "offset": 0,
        "linear_biases": [1, -1], "quadratic_biases": [], "quadratic_head": [],
        "quadratic_tail": [], "scale": 2}"#;
    file("a.json", dimod).read().gives(-1.0).warns("`scale`").has_labels(&["('a', 1)", "(0,)"]);
}

/// a − 3ab, as `to_file` writes it.
pub fn dimod_file(version: u8) -> Vec<u8> {
    let sized = |json: &str| [&(json.len() as u32).to_le_bytes(), json.as_bytes()].concat();
    let labels = r#"["a", "b"]  "#;
    let header = format!(
        r#"{{"dtype": "float64", "itype": "int32", "ntype": "int32", "shape": [2, 1],
        "type": "BinaryQuadraticModel", "variables": {}, "vartype": "BINARY"}}  "#,
        if version == 1 { labels } else { "true" }
    );
    let mut bytes = [b"DIMODBQM", &[version, 0][..], &sized(&header), &0f64.to_le_bytes()].concat();
    for (index, bias) in [(0u32, 1f64), (1, 0.0), (1, -3.0), (0, -3.0)] {
        bytes.extend(index.to_le_bytes());
        bytes.extend(bias.to_le_bytes());
    }
    if version > 1 {
        bytes.extend([b"VARS", &sized(labels)[..]].concat());
    }
    bytes
}

#[test]
fn dimods_binary_file_is_read_whole_or_not_at_all() {
    for version in [1, 2] {
        let bytes = dimod_file(version);
        file("model.bqm", &bytes).read().gives(-2.0).quietly().has_labels(&["a", "b"]);
        for length in 8..bytes.len() {
            let options = mcbb::ReadOptions::default();
            assert!(mcbb::parse("a.bqm", &bytes[..length], &options).is_err(), "{length}");
        }
        file("a.bqm", [&bytes[..], b"MORE"].concat()).read().refuses("goes on");
    }
    file("a.bqm", dimod_file(3)).read().refuses("version 3.0");
    file("a", dimod_file(2)).with("--format coo").following("--format bqm").gives(-2.0);
}

pub fn npy(descr: &str, shape: &str, elements: &[i64]) -> Vec<u8> {
    let header = format!("{{'descr': {descr}, 'fortran_order': False, 'shape': {shape}, }}\n");
    let mut bytes = [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..]].concat();
    bytes.extend(header.bytes().chain(elements.iter().flat_map(|element| element.to_le_bytes())));
    bytes
}

#[test]
fn a_numpy_array_is_a_matrix() {
    let qubo = file("matrix.npy", npy("'<i8'", "(2, 2)", &[-1, 2, 0, -1]));
    qubo.read().refuses("diagonal").following("--kind qubo").gives(-1.0).quietly();
    file("a", npy("'<i8'", "(2, 2)", &[0, 5, 5, 0])).read().gives(5.0).quietly();
    let faults = [
        (npy("'<i8'", "(2, 2)", &[0, 5, 5]), "truncated"),
        (npy("'<i8'", "(100000000, 100000000)", &[0]), "truncated"),
        (npy("'<i8'", "(1, 2)", &[0, 5]), "shape [1, 2] is not square"),
        (npy("'<c16'", "(1, 1)", &[0, 5]), "must hold"),
        (npy("'<f8'", "(1, 1)", &[f64::NAN.to_bits() as i64]), "[0, 0]: `NaN` is not finite"),
        (npy("[('a', '<i8')]", "(1, 1)", &[0]), "plain numbers"),
        (npy("'<i8'", "(9999999999999, 9999999999999)", &[0]), "damaged"),
    ];
    for (bytes, words) in faults {
        file("a.npy", bytes).read().refuses(words);
    }
}
