//! The build script of both plugins. It keeps the library in memory once a Linux host has loaded it.
//!
//! Nobody waits for the editor's clipboard thread, or for a file load that was cancelled. They
//! would crash a host that unloads the plugin just after closing it.

fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=../keep_loaded.rs");
}
