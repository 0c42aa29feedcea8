//! The names of the problem formats, and the extensions that stand for them.

use std::path::Path;

use crate::model::{Argument, named_enum};

named_enum! {
    /// A file format for problems. "×2" marks those where an off-diagonal entry q adds 2q·xᵢxⱼ.
    Format, "format" {
        /// A graph: `n m`, then `i j w`, numbered from 1.
        Rudy = "rudy",
        /// A graph: two labels and an optional weight on each row.
        EdgeList = "edgelist",
        /// A Biq Mac QUBO: minimised, ×2.
        BiqMac = "biqmac",
        /// OR-Library QUBOs: maximised, ×2, several in a file.
        OrLib = "orlib",
        /// An MQLib QUBO: maximised, ×2.
        MqLib = "mqlib",
        /// A qbsolv QUBO: minimised, numbered from 0.
        Qbsolv = "qbsolv",
        /// dimod's coordinate list: minimised, binary or spin.
        Coo = "coo",
        /// dimod's binary quadratic model, as JSON or as its binary file.
        Bqm = "bqm",
        /// The LP format, with integers, quadratic rows, indicators and ordered sets.
        Lp = "lp",
        /// QPLIB, with binary or integer variables.
        Qplib = "qplib",
        /// Matrix Market.
        Mtx = "mtx",
        /// A DIMACS graph.
        Dimacs = "dimacs",
        /// A dense square matrix.
        Matrix = "matrix",
        /// A spin glass laid out like `rudy`: minimises −ΣJ·sᵢsⱼ.
        Ising = "ising",
        /// A McSparse QUBO laid out like `rudy`: minimised, and each entry counts once.
        Bq = "bq",
        /// A hercules QUBO: minimises ½xᵀQx + cᵀx, numbered from 0.
        Hercules = "hercules",
        /// bqpjson: minimised, binary or spin, with a scale and an offset.
        BqpJson = "bqpjson",
        /// A METIS graph: `n m`, then each vertex's neighbours.
        Metis = "metis",
        /// A square matrix in NumPy's binary file.
        Npy = "npy",
        /// A graph in the Graph Modelling Language.
        Gml = "gml",
        /// A graph in GraphML.
        GraphMl = "graphml",
        /// MPS, free or fixed, with all that the LP format may have.
        Mps = "mps",
        /// A BiqCrunch problem: ×2.
        BiqCrunch = "biqcrunch",
        /// Lines of one or more spins and a coefficient, with dimod's signs.
        IsingList = "isinglist",
        /// A pseudo-Boolean objective and constraints of any degree.
        Opb = "opb",
        /// A DIMACS formula, whose falsified clauses are to be fewest.
        Cnf = "cnf",
        /// A MaxSAT formula with weights and hard clauses, with or without its `p` line.
        Wcnf = "wcnf",
        /// dimod's constrained quadratic model, as its binary file.
        Cqm = "cqm",
        /// AMPL's format, text or binary, with polynomials.
        Nl = "nl",
    }
}

/// The lower-case extension, looking past `.gz`.
pub(crate) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map(|(_, extension)| extension.to_owned()).unwrap_or_default()
}

impl From<Format> for Argument {
    fn from(format: Format) -> Self {
        Self::variant("Format", format)
    }
}

impl Format {
    /// The format that a file name's extension stands for, if it tells.
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        let extension = extension(path.as_ref());
        Self::settled_by(&extension).or(Self::suggested_by(&extension))
    }

    /// The extensions that decide the format, or its family, whatever the content.
    pub(super) fn settled_by(extension: &str) -> Option<Self> {
        Some(match extension {
            "mc" | "rud" | "rudy" => Self::Rudy,
            "csv" | "tsv" | "el" | "wel" | "edgelist" => Self::EdgeList,
            "sparse" => Self::BiqMac,
            "qubo" => Self::Qbsolv,
            "coo" => Self::Coo,
            "json" => Self::Bqm,
            "lp" => Self::Lp,
            "qplib" => Self::Qplib,
            "mtx" => Self::Mtx,
            "col" | "clq" => Self::Dimacs,
            "mat" => Self::Matrix,
            "sg" => Self::Ising,
            _ => return None,
        })
    }

    /// The extensions that give way to content in another format, such as `rudy` in `x.graph`.
    pub(super) fn suggested_by(extension: &str) -> Option<Self> {
        Some(match extension {
            "bq" => Self::Bq,
            "qs" => Self::BiqMac,
            "gsg" => Self::Ising,
            "bqpjson" => Self::BqpJson,
            "graph" | "metis" => Self::Metis,
            "bqm" => Self::Bqm,
            "npy" => Self::Npy,
            "gml" => Self::Gml,
            "graphml" => Self::GraphMl,
            "mps" | "qps" => Self::Mps,
            "bc" => Self::BiqCrunch,
            "opb" => Self::Opb,
            "cnf" => Self::Cnf,
            "wcnf" => Self::Wcnf,
            "cqm" => Self::Cqm,
            "nl" => Self::Nl,
            _ => return None,
        })
    }
}
