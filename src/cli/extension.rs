//! Refuses an output file whose extension promises what the command cannot write.
//!
//! Only known extensions promise anything: `.txt`, `.out` or the `.0` of `g05_60.0` fit any content.

use std::path::Path;

use crate::io::extension;
use crate::{Error, Format};

/// The extensions of results and reports, which one command or another writes.
const REPORTS: &str = "csv tsv json md svg";
/// Formats that no command writes.
const FOREIGN: &str = "xlsx xlsm xls ods doc docx odt rtf ppt pptx pdf ps eps tex html htm xml yaml \
    yml toml png jpg jpeg gif bmp tif tiff webp svgz zip tar tgz bz2 xz zst 7z rar npz npy bqm pkl \
    pickle parquet feather arrow h5 hdf5 rds rdata db sqlite gexf dot gv net paj g6 s6 lgl adjlist \
    tsp mps bc opb cnf wcnf";

fn is_among(extension: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == extension)
}

fn refusal(path: &Path, advice: &str) -> Error {
    let (name, extension) = (path.display(), extension(path));
    Error::invalid(format!("{name}: this output cannot be written as .{extension}; {advice}"))
}

/// For an output whose format a flag has chosen, whatever text format its name suggests.
pub(super) fn refuse_foreign(path: &Path, advice: &str) -> Result<(), Error> {
    if is_among(&extension(path), FOREIGN) { Err(refusal(path, advice)) } else { Ok(()) }
}

/// For an output whose format follows from its name. `writable` has the extensions that it can have.
pub(super) fn require(path: &Path, writable: &str, advice: &str) -> Result<(), Error> {
    let extension = extension(path);
    let is_known = is_among(&extension, REPORTS) || Format::from_extension(path).is_some();
    if is_known && !is_among(&extension, writable) {
        return Err(refusal(path, advice));
    }
    refuse_foreign(path, advice)
}
