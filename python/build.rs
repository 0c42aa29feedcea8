//! Keeps the BLAS routines that Clarabel is given out of the module's dynamic symbols.
//!
//! An ELF process has one namespace, where they could replace a real BLAS for other libraries, or be
//! replaced by it. Windows and macOS bind each symbol to the library that it was linked from.

fn main() {
    let target = |property: &str| std::env::var(format!("CARGO_CFG_TARGET_{property}"));
    let is_unix = target("FAMILY").is_ok_and(|family| family == "unix");
    let is_apple = target("VENDOR").is_ok_and(|vendor| vendor == "apple");
    if is_unix && !is_apple {
        println!("cargo::rustc-link-arg-cdylib=-Wl,--exclude-libs,ALL");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
