//! Checks that both ways of installing give a binary that works away from the checkout.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::shell::{Run, cargo, command, root, target, tools};

const BINARY_PACKAGE: &str = "whatif-debugger";
const KNOCK: &str = "arduino/usr/share/doc/arduino/examples/06.Sensors/Knock/Knock.ino";

/// Both take the last commit, so commit first.
pub fn check() -> Result<()> {
    let away = env::temp_dir().join(format!("whatif-install-{}", std::process::id()));
    fs::create_dir(&away)?;
    let outcome = from_packages(&away).and_then(|()| from_git(&away));
    fs::remove_dir_all(&away)?;
    outcome
}

/// Unoptimised, since only the files are in question.
fn install(away: &Path) -> Result<Command> {
    let folder = target().join("install");
    // Cargo would take the crates that it built from an earlier commit for those of this one.
    for entry in fs::read_dir(folder.join("debug/.fingerprint")).into_iter().flatten().flatten() {
        if entry.file_name().to_string_lossy().starts_with("whatif") {
            fs::remove_dir_all(entry.path())?;
        }
    }
    let mut install = cargo();
    install.current_dir(away).args(["install", "--debug", "--force", "--quiet", "--root", "."]);
    install.arg("--target-dir").arg(folder);
    Ok(install)
}

/// Packs every crate into `target/package`, the binary's with the firmware's source in it.
pub fn package() -> Result<()> {
    let packed = root().join("crates/cli/firmware-source");
    let mut package = cargo();
    package.args(["package", "--workspace", "--exclude", "xtask", "--no-verify", "--quiet"]);
    let outcome = whatif_firmware::source::pack(root(), &packed)
        .and_then(|()| package.arg("--allow-dirty").run());
    fs::remove_dir_all(packed)?;
    outcome
}

fn from_packages(away: &Path) -> Result<()> {
    package()?;
    let mut install = install(away)?;
    let ending = concat!("-", env!("CARGO_PKG_VERSION"), ".crate");
    for entry in fs::read_dir(target().join("package"))? {
        let archive = entry?.path();
        let Some(name) = archive.file_name().and_then(|name| name.to_str()?.strip_suffix(ending))
        else {
            continue;
        };
        fs::create_dir(away.join(name))?;
        command("tar")
            .args(["--strip-components=1", "-xzf"])
            .arg(&archive)
            .current_dir(away.join(name))
            .run()?;
        if name != BINARY_PACKAGE {
            install
                .arg("--config")
                .arg(format!("patch.crates-io.{name}.path='{}'", away.join(name).display()));
        }
    }
    install.args(["--path", BINARY_PACKAGE]).run()?;
    try_binary(away, "cargo package")
}

fn from_git(away: &Path) -> Result<()> {
    let commit = command("git").args(["rev-parse", "HEAD"]).read()?;
    let url = format!("file://{}", root().display());
    install(away)?
        .args(["--locked", "--git", &url, "--rev", commit.trim(), BINARY_PACKAGE])
        .run()?;
    try_binary(away, "cargo install --git")
}

fn try_binary(away: &Path, origin: &str) -> Result<()> {
    let whatif = || {
        let mut whatif = Command::new(away.join("bin/whatif"));
        whatif.current_dir(away).env("WHATIF_CACHE", away.join(format!("cache of {origin}")));
        whatif
    };
    fs::copy(tools().join(KNOCK), away.join("Knock.ino"))
        .context("run `cargo xtask setup` first")?;
    let tree = whatif().args(["explore", "Knock.ino"]).read()?;
    ensure!(tree.contains("2 paths"), "from {origin}, explore printed {tree}");

    let mut demo =
        whatif().args(["demo", "--no-open"]).env("PATH", "").stdout(Stdio::piped()).spawn()?;
    let page = demo.stdout.take().context("no output").and_then(fetch_page);
    demo.kill()?;
    demo.wait()?;
    ensure!(page?.starts_with("HTTP/1.1 200"), "from {origin}, demo serves no page");
    whatif().args(["flash", "pico", "--output", "whatif.uf2"]).run()?;
    println!("from {origin}: explore, demo and the firmware's build work");
    Ok(())
}

/// Fetches the first URL that is printed.
fn fetch_page(printed: impl Read) -> Result<String> {
    let mut lines = BufReader::new(printed).lines().map_while(Result::ok);
    let url = lines
        .find_map(|line| Some(line.split_once("http://")?.1.trim().to_owned()))
        .context("demo printed no URL")?;
    let (host, path) = url.split_once('/').context("the URL has no path")?;
    let (mut stream, mut page) = (TcpStream::connect(host)?, Vec::new());
    write!(stream, "GET /{path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n")?;
    stream.read_to_end(&mut page)?;
    Ok(String::from_utf8_lossy(&page).into_owned())
}
