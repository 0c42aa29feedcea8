//! An edge during a proximal step, as both the cycles and the rows move it.

#[derive(Clone, Copy, Default)]
pub(super) struct EdgeState {
    /// z̄ + σr − ½, before clamping.
    pub offset: f64,
    /// σ, the step length.
    pub sigma: f64,
}
