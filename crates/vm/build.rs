//! Chooses how fused operations are dispatched. See `src/fused/dispatch.rs`.

use std::env;

fn main() {
    let is = |variable: &str, values: &[&str]| {
        env::var(variable).is_ok_and(|value| values.contains(&value.as_str()))
    };
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(threaded)");
    if is("OPT_LEVEL", &["3"])
        && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"])
        && env::var_os("CARGO_CFG_UNIX").is_some()
    {
        println!("cargo::rustc-cfg=threaded");
    }
}
