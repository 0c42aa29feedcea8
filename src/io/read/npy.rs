//! NumPy's `.npy` file of a square array: an adjacency matrix, or Q in xᵀQx.

use npyz::{DType, NpyFile, Order, TypeChar};

use super::entries::{Entries, Meaning};
use super::rules::Listing;
use super::{NO_LINE, Source};
use crate::model::{Decimal, Error, Labels, MAX_VARIABLES, Problem};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's header for a matrix of plain numbers has 118 bytes.
const MAX_HEADER: usize = 1024;
/// The length of `(100000000, 100000000`.
const MAX_SHAPE: usize = 21;

type Array<'a> = NpyFile<&'a [u8]>;

/// Whether the header is short and flat. The parser trusts its length, its depth and its shape.
fn has_plain_header(bytes: &[u8]) -> bool {
    let (length, rest) = match bytes.get(MAGIC.len()..) {
        Some([1, _, a, b, rest @ ..]) => (u32::from_le_bytes([*a, *b, 0, 0]), rest),
        Some([_, _, a, b, c, d, rest @ ..]) => (u32::from_le_bytes([*a, *b, *c, *d]), rest),
        _ => return false,
    };
    let Some(header) = rest.get(..length as usize) else { return false };
    let brackets: Vec<u8> = header.iter().copied().filter(|b| b"()[]{}".contains(b)).collect();
    let shape = header.iter().skip_while(|&&byte| byte != b'(').take_while(|&&byte| byte != b')');
    header.len() <= MAX_HEADER && brackets == b"{()}" && shape.count() <= MAX_SHAPE
}

/// The nonzero entries of an array of order `order`, whose elements are of type `T`.
fn entries<T: npyz::Deserialize>(
    source: &Source,
    array: Array,
    order: usize,
    exact: impl Fn(T) -> Result<Decimal, Error>,
) -> Result<Entries, Error> {
    let by_columns = array.order() == Order::Fortran;
    let elements = array.data::<T>().map_err(|error| source.error(NO_LINE, error.to_string()))?;
    let mut entries = Entries::default();
    for (k, element) in elements.enumerate() {
        let (i, j) = if by_columns { (k % order, k / order) } else { (k / order, k % order) };
        let element = element.map_err(|_| source.error(NO_LINE, "the file is truncated"))?;
        let value = exact(element)
            .map_err(|error| source.error(NO_LINE, format!("the entry [{i}, {j}]: {error}")))?;
        if !value.is_zero() {
            entries.push(source, NO_LINE, (i, j), value)?;
        }
    }
    Ok(entries)
}

fn integer(element: impl Into<i64>) -> Result<Decimal, Error> {
    Ok(element.into().into())
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    const NOT_NUMBERS: &str = "the array must hold booleans, integers or floats of 32 or 64 bits";
    let fault = |cause: &str| source.error(NO_LINE, cause);
    if !source.bytes.starts_with(MAGIC) {
        return Err(fault("this is not a NumPy file"));
    } else if !has_plain_header(source.bytes) {
        return Err(fault("the header is damaged, or is not that of a matrix of plain numbers"));
    }
    let array = NpyFile::new(source.bytes).map_err(|_| fault("the header is damaged"))?;
    let order = match *array.shape() {
        [rows, columns] if rows == columns && rows <= MAX_VARIABLES as u64 => rows as usize,
        ref shape => return Err(fault(&format!("the array of shape {shape:?} is not square"))),
    };
    let DType::Plain(element) = array.dtype() else { return Err(fault(NOT_NUMBERS)) };
    let entries = match (element.type_char(), element.size_field()) {
        (TypeChar::Float, 8) => entries::<f64>(source, array, order, Decimal::try_from),
        (TypeChar::Float, 4) => entries::<f32>(source, array, order, Decimal::from_single),
        (TypeChar::Bool, 1) => entries::<bool>(source, array, order, integer),
        (TypeChar::Int, 1) => entries::<i8>(source, array, order, integer),
        (TypeChar::Int, 2) => entries::<i16>(source, array, order, integer),
        (TypeChar::Int, 4) => entries::<i32>(source, array, order, integer),
        (TypeChar::Int, 8) => entries::<i64>(source, array, order, integer),
        (TypeChar::Uint, 1) => entries::<u8>(source, array, order, integer),
        (TypeChar::Uint, 2) => entries::<u16>(source, array, order, integer),
        (TypeChar::Uint, 4) => entries::<u32>(source, array, order, integer),
        (TypeChar::Uint, 8) => entries::<u64>(source, array, order, |n| n.to_string().parse()),
        _ => Err(fault(NOT_NUMBERS)),
    }?;
    let meaning = Meaning::of(source.options.kind, Listing::Matrix);
    entries.finish(source, meaning, Labels::Numbered { first: 0, count: order }, None)
}
