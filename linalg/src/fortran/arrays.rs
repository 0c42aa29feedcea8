//! Fortran's arrays as `faer`'s matrices.

use faer::{Mat, MatMut, MatRef};

/// The element of an array.
pub trait Real: Copy + Into<f64> + 'static {
    fn nearest(number: f64) -> Self;
}

impl Real for f32 {
    fn nearest(number: f64) -> Self {
        number as f32
    }
}

impl Real for f64 {
    fn nearest(number: f64) -> Self {
        number
    }
}

pub fn is(flag: &u8, letter: u8) -> bool {
    flag.eq_ignore_ascii_case(&letter)
}

/// A matrix whose columns start `stride` elements apart.
pub unsafe fn matrix<'a, T>(data: *mut T, rows: i32, columns: i32, stride: i32) -> MatMut<'a, T> {
    MatMut::from_raw_parts_mut(data, rows as usize, columns as usize, 1, stride as isize)
}

/// A square matrix, viewed so that the triangle named by `uplo` is the lower one.
pub unsafe fn triangle<'a, T>(uplo: &u8, data: *mut T, order: i32, stride: i32) -> MatMut<'a, T> {
    let matrix = matrix(data, order, order, stride);
    if is(uplo, b'L') { matrix } else { matrix.transpose_mut() }
}

/// A column whose elements are `step` apart. With a negative step it starts at the array's far end.
pub unsafe fn vector<'a, T>(data: *mut T, length: i32, step: i32) -> MatMut<'a, T> {
    let forwards = MatMut::from_raw_parts_mut(data, length as usize, 1, step.abs() as isize, 0);
    if step < 0 { forwards.reverse_rows_mut() } else { forwards }
}

/// A copy of the operand of shape `rows` × `columns`, which is stored transposed unless `trans` is `N`.
pub unsafe fn operand<T: Real>(
    trans: &u8,
    data: *const T,
    rows: i32,
    columns: i32,
    stride: i32,
) -> Mat<f64> {
    let (down, across) = if is(trans, b'N') { (1, stride as isize) } else { (stride as isize, 1) };
    copy(MatRef::from_raw_parts(data, rows as usize, columns as usize, down, across))
}

/// A copy of the symmetric matrix whose triangle `uplo` is stored.
pub unsafe fn symmetric<T: Real>(uplo: &u8, data: *const T, order: i32, stride: i32) -> Mat<f64> {
    let stored = triangle(uplo, data.cast_mut(), order, stride);
    Mat::from_fn(stored.nrows(), stored.ncols(), |i, j| stored[(i.max(j), i.min(j))].into())
}

pub fn copy<T: Real>(matrix: MatRef<T>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[(i, j)].into())
}

/// The entries that a routine writes.
#[derive(Clone, Copy, PartialEq)]
pub enum Triangular {
    Whole,
    Lower,
}

/// c ← β·c + update. With β = 0 the old c is not read.
pub fn accumulate<T: Real>(
    mut c: MatMut<T>,
    part: Triangular,
    beta: f64,
    update: impl Fn(usize, usize) -> f64,
) {
    for j in 0..c.ncols() {
        let top = if part == Triangular::Lower { j } else { 0 };
        for i in top..c.nrows() {
            let kept = if beta == 0.0 { 0.0 } else { beta * c[(i, j)].into() };
            c[(i, j)] = T::nearest(update(i, j) + kept);
        }
    }
}

pub fn store<T: Real>(target: MatMut<T>, source: MatRef<f64>) {
    accumulate(target, Triangular::Whole, 0.0, |i, j| source[(i, j)]);
}
