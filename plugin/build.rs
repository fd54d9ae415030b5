//! Keeps the library in memory once a Linux host has loaded it.
//!
//! The editor's clipboard has a thread that nobody waits for. It would crash a host that unloads the
//! plugin just after closing its window.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
