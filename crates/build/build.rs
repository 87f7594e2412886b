//! Has cargo rebuild when a file is added to the core, which `include_dir!` cannot ask for.

fn main() {
    println!("cargo::rerun-if-changed=core");
    println!("cargo::rerun-if-changed=parts");
}
