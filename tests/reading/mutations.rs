//! Damaged files of every format are read or refused, and never cause a panic.

use mcbb::{Format, Kind, ReadOptions};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Generator;

use super::models::{bqpjson, dimod_file, npy};
use super::{nl, rows, stated};
use crate::common::Folder;

const MUTANTS: usize = 2500;

const TEXTS: [(&str, &str); 38] = [
    ("a.nl", nl::TEXT),
    ("a.lp", stated::LP),
    ("a.lp", stated::CONTINUOUS),
    ("a.mps", stated::INTEGER_MPS),
    ("a.qplib", stated::QPLIB),
    ("a.opb", "* #variable= 3 #constraint= 1\nmin: +2 x1 ~x2 -1 x1 x2 x3 ;\n+1 x1 -1 ~x3 >= 0 ;\n"),
    ("a.cnf", "c formula\np cnf 3 2\n1 -2 0\n2 3\n-1 0\n%\n0\n"),
    ("a.wcnf", "p wcnf 3 2 9\n9 1 -2 0\n4 2 3 -1 0\n"),
    ("a.wcnf", "h 1 -2 0\n4 2 3 -1 0\n"),
    ("a.lp", rows::LP),
    ("a.mps", rows::MPS),
    ("a.qplib", rows::QPLIB),
    ("a.bc", rows::BIQCRUNCH),
    ("a.mc", "title\n3 2\n1 2 4\n2 3 0.5\n"),
    ("a.csv", ",source,target,weight,time\n0,a,b,4,1700000000\n1,b,c,5,1700000001\n"),
    ("a.csv", "0,1,2\n1,2,5\n2,3,5\n3,0,5\n"),
    ("a.csv", ",a,b,c,d\nb,,,3,\na,,1,2,\nc,,,,4\nd,,,,\n"),
    ("a.txt", "\"V1\" \"V2\"\n\"1\" 2 3\n\"2\" 3 4\n\"3\" 4 2\n"),
    ("a.txt", "3\n0 4 0\n4 0 5\n0 5 0\n"),
    ("a.txt", "0\n1 0\n2 3 0\n0 0 4 0\n"),
    ("a.tsv", "% bip unweighted\n% 3 2 2\n1\t1\n1\t2\n2\t1\n"),
    ("a.edgelist", "0 1 {'weight': 5, 'c': (1, 'x')}\n1 2 {}\n"),
    ("a.bq", "2 3\n1 1 -2\n2 2 -2\n1 2 -3\n"),
    ("a.qs", "# ObjectiveOffset 10\n2 2\n1 1 -3\n1 2 2\n"),
    ("a.gsg", "name: triangle\n1 2 1\n2 3 1\n3 1 1\n"),
    ("a", "1\n2 2\n1 1 3\n1 2 -1\n"),
    ("a.qubo", "c scale : 2\nc offset : 1\np qubo 0 2 1 1\n0 0 -3\n0 1 4\n"),
    ("a.qubo", "2\n0 1 -8\n0 1\n1 1\n"),
    ("a.coo", "# vartype=SPIN\n0 1 1\n1 1 -2\n"),
    ("a.col", "c graph\np edge 3 2\nn 1 5\ne 1 2\ne 2 3\n"),
    ("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 4\n3 2 5\n"),
    ("a.mtx", "%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n"),
    ("a.graph", "% graph\n4 2 011 1\n7 2 4\n7 1 4 3 5\n7 2 5\n7\n"),
    ("a.graph", "4 2\n2\n1 4\n\n2\n"),
    ("a.lp", "min\n obj: - 3 c + [ 4 a * c + b ^ 2 ] / 2\nst\nbounds\n a <= 1\nbin\n a b c\nend\n"),
    ("a.qplib", "name\nQBN\nminimize\n2\n1\n2 1 -4\n0\n1\n1 1\n0\n1e30\n0\n0\n0\n0\n0\n0\n"),
    (
        "a.gml",
        "graph [\n directed 0\n node [ id 0 label \"a&#233;\" ]\n node [ id 1 label \"b\" ]\n \
         edge [ source 0 target 1 weight 2.5 graphics [ w 1 ] ]\n]\n",
    ),
    (
        "a.graphml",
        "<?xml version='1.0'?>\n<graphml><key id='d' for='edge' attr.name='weight' \
         attr.type='double'><default>2</default></key>\n<graph edgedefault='undirected'>\
         <node id='a&amp;'/><node id='b'/>\n<edge source='a&amp;' target='b'><data key='d'>3</data>\
         </edge></graph></graphml>\n",
    ),
];

/// What tends to be a reader's special case.
const PIECES: [&str; 30] = [
    "\n",
    "\r",
    " ",
    ",",
    ";",
    "\t",
    "\"",
    "'",
    "#",
    "%",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    "&",
    "-",
    "=",
    "0",
    "1",
    "2",
    "9",
    ".",
    "é",
    "1e400",
    "nan",
    "4294967296",
    "18446744073709551615",
    "\0",
];

fn mutate(original: &[u8], generator: &mut Generator) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..generator.random_range(1..4) {
        let start = generator.random_range(0..=bytes.len());
        let end = bytes.len().min(start + generator.random_range(0..8));
        let piece = PIECES[generator.random_range(0..PIECES.len())].bytes();
        match generator.random_range(0..10) {
            0 => bytes.truncate(start),
            1 | 2 => drop(bytes.drain(start..end)),
            3 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
            4 if start < end => bytes[start] = generator.random(),
            5 | 6 => drop(bytes.splice(start..end.min(start + 1), piece)),
            _ => drop(bytes.splice(start..start, piece)),
        }
    }
    bytes
}

fn random_options(generator: &mut Generator) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.format = Format::ALL.get(generator.random_range(0..5 * Format::ALL.len())).copied();
    options.kind = Kind::ALL.get(generator.random_range(0..9)).copied();
    options.header = [true, false].get(generator.random_range(0..6)).copied();
    match generator.random_range(0..20) {
        0 => options.columns = Some(vec!["2".into(), "3".into()]),
        1 => options.weight = Some("3".into()),
        2 => options.weight = Some("weight".into()),
        3 => options.missing_weight = Some(0.into()),
        _ => {}
    }
    options
}

#[test]
fn damaged_problems_are_read_or_refused() {
    let mut originals = vec![
        ("a.json", bqpjson("spin", "").into_bytes()),
        ("a.bqm", dimod_file(1)),
        ("a.bqm", dimod_file(2)),
        ("a.cqm", stated::CQM.into()),
        ("a.npy", npy("'<i8'", "(2, 2)", &[0, 5, 5, 0])),
    ];
    originals.extend(TEXTS.map(|(name, text)| (name, text.into())));
    let mut generator = Generator::seed_from_u64(1);
    for (name, original) in originals {
        mcbb::parse(name, &original[..], &ReadOptions::default()).unwrap();
        for _ in 0..MUTANTS {
            let (bytes, options) =
                (mutate(&original, &mut generator), random_options(&mut generator));
            let case = format!("{name}: {} with {options:?}", bytes.escape_ascii());
            let outcome = std::panic::catch_unwind(|| mcbb::parse(name, bytes, &options));
            match outcome.unwrap_or_else(|_| panic!("{case}")) {
                Ok(mcbb::Reading { problem, .. }) => {
                    let in_range = |(i, j, _)| i <= j && j < problem.variables();
                    assert!(problem.terms().all(in_range), "{case}");
                }
                Err(error) => assert!(error.to_string().starts_with(name), "{case}: {error}"),
            }
        }
    }
}

#[test]
fn damaged_solutions_are_read_or_refused() {
    let lp = "min\n c + [ 4 a * c + 2 a * b ] / 2\nbin\n a b c\nend\n";
    let problem = mcbb::parse("a.lp", lp, &ReadOptions::default()).unwrap().problem;
    let originals =
        ["label,state\nc,1\na,0\nb,1\n", "\"c\"=1 a=0 b=1", "b,a,c\n1,0,1\n", "[0 1 1]"];
    let (folder, mut generator) = (Folder::new(), Generator::seed_from_u64(1));
    let read = |bytes: &[u8]| {
        folder.write("solution", bytes);
        mcbb::read_solution(&problem, folder.path("solution"))
    };
    for original in originals {
        assert_eq!(read(original.as_bytes()).unwrap(), [1, 0, 1]);
        for _ in 0..MUTANTS {
            if let Ok(assignment) = read(&mutate(original.as_bytes(), &mut generator)) {
                problem.evaluate(&assignment).unwrap();
            }
        }
    }
}
