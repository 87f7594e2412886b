//! Embeds the firmware's source, so that `whatif flash pico` needs no checkout.

use std::path::PathBuf;
use std::{env, fs};

use whatif_firmware::source;

fn main() {
    let [package, output] = ["CARGO_MANIFEST_DIR", "OUT_DIR"]
        .map(|name| PathBuf::from(env::var_os(name).expect("cargo sets it")));
    let checkout = package.join("../..");
    println!("cargo::rerun-if-changed=build.rs");
    let files = if checkout.join("firmware/runtime").is_dir() {
        for part in source::PARTS {
            println!("cargo::rerun-if-changed={}", checkout.join(part).display());
        }
        source::in_checkout(&checkout)
    } else {
        // `cargo xtask package` puts it there.
        source::in_pack(&package.join("firmware-source"))
    };
    let entries = files.iter().map(|(name, path)| format!("({name:?}, include_bytes!({path:?})),"));
    let list = format!("&[{}]", String::from_iter(entries));
    fs::write(output.join("firmware_source.rs"), list).expect("cargo's folder can be written");
}
