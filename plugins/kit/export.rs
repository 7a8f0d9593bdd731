//! The build script of every plugin's export crate.

fn main() {
    // Rust's runtime leaves a destructor with each thread that has called in. If the host unloaded
    // the library, such a thread would crash as it ended.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=../../kit/export.rs");
}
