//! The entries of a NumPy or SciPy matrix, from the bytes of its arrays.
//!
//! Python 3.10's stable ABI has no buffer protocol, so the arrays arrive as `bytes`.

use mcbb::Decimal;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// One number of an array.
#[derive(Clone, Copy)]
pub enum Element {
    Double(f64),
    Single(f32),
    Integer(i64),
}

impl Element {
    fn is_zero(self) -> bool {
        match self {
            Self::Double(number) => number == 0.0,
            Self::Single(number) => number == 0.0,
            Self::Integer(number) => number == 0,
        }
    }
}

impl TryFrom<Element> for Decimal {
    type Error = mcbb::Error;

    fn try_from(element: Element) -> Result<Self, mcbb::Error> {
        match element {
            Element::Double(number) => number.try_into(),
            Element::Single(number) if number.fract() == 0.0 => f64::from(number).try_into(),
            // It stands for its own shortest decimal, not for that of the double it equals.
            Element::Single(number) => zmij::Buffer::new().format(number).parse(),
            Element::Integer(number) => Ok(number.into()),
        }
    }
}

#[derive(Clone, Copy)]
enum ElementType {
    Double,
    Single,
    Integer,
}

/// The Python class `Packed`.
#[derive(FromPyObject)]
pub struct Packed {
    #[pyo3(from_py_with = element_type)]
    dtype: ElementType,
    values: PyBackedBytes,
    /// The variable of each row and each column, or if the matrix is sparse, of each value's.
    /// Both hold 64-bit integers.
    rows: PyBackedBytes,
    columns: PyBackedBytes,
    is_sparse: bool,
    has_diagonal: bool,
}

fn element_type(name: &Bound<PyAny>) -> PyResult<ElementType> {
    match name.extract::<String>()?.as_str() {
        "float64" => Ok(ElementType::Double),
        "float32" => Ok(ElementType::Single),
        "int64" => Ok(ElementType::Integer),
        _ => Err(PyValueError::new_err("the dtype is float64, float32 or int64")),
    }
}

impl Packed {
    fn element(&self, index: usize) -> Option<Element> {
        let (eights, fours) = (self.values.as_chunks().0, self.values.as_chunks().0);
        Some(match self.dtype {
            ElementType::Double => Element::Double(f64::from_ne_bytes(*eights.get(index)?)),
            ElementType::Single => Element::Single(f32::from_ne_bytes(*fours.get(index)?)),
            ElementType::Integer => Element::Integer(i64::from_ne_bytes(*eights.get(index)?)),
        })
    }

    /// The nonzero entries, row by row.
    pub fn entries(&self) -> impl Iterator<Item = (usize, usize, Element)> + '_ {
        let (rows, columns) = (self.rows.as_chunks().0, self.columns.as_chunks().0);
        let index = |bytes: &[u8; 8]| u64::from_ne_bytes(*bytes) as usize;
        let places = rows.iter().enumerate().flat_map(move |(k, row)| {
            let columns = if self.is_sparse { columns.get(k..=k) } else { columns.get(..) };
            columns.unwrap_or_default().iter().map(move |column| (index(row), index(column)))
        });
        let entries = places.enumerate().map_while(|(k, (i, j))| Some((i, j, self.element(k)?)));
        entries.filter(|&(i, j, element)| !element.is_zero() && (self.has_diagonal || i != j))
    }
}
