//! The command that installs a recent clang and lld on this system.

/// The LLVM project's own installer, for an Ubuntu whose packages are too old.
const FROM_LLVM_PROJECT: &str = "wget https://apt.llvm.org/llvm.sh && sudo bash llvm.sh 19";

pub(super) fn command() -> &'static str {
    if cfg!(target_os = "macos") {
        "brew install llvm lld"
    } else if cfg!(windows) {
        "winget install LLVM.LLVM"
    } else {
        for_linux(&std::fs::read_to_string("/etc/os-release").unwrap_or_default())
    }
}

/// A derived distribution names its parent in `ID_LIKE`, and the parent's release in a key such as
/// `UBUNTU_CODENAME`, so the values of all such keys count.
fn for_linux(os_release: &str) -> &'static str {
    let names: Vec<&str> = os_release
        .lines()
        .filter_map(|line| line.split_once('='))
        .filter(|(key, _)| matches!(*key, "ID" | "ID_LIKE") || key.ends_with("_CODENAME"))
        .flat_map(|(_, value)| value.trim_matches(['"', '\'']).split(' '))
        .collect();
    let commands = [
        // In these four releases the package `clang` is too old.
        ("focal", FROM_LLVM_PROJECT),
        ("jammy", FROM_LLVM_PROJECT),
        ("bullseye", "sudo apt install clang-19 lld-19"),
        ("bookworm", "sudo apt install clang-19 lld-19"),
        ("fedora", "sudo dnf install clang lld"),
        ("rhel", "sudo dnf install clang lld"),
        ("suse", "sudo zypper install clang lld"),
        ("arch", "sudo pacman -S clang lld"),
        ("alpine", "apk add clang lld"),
    ];
    let known = commands.into_iter().find(|(name, _)| names.contains(name));
    known.map_or("sudo apt install clang lld", |(_, command)| command)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_release_with_an_old_default_gets_a_versioned_package() {
        let cases = [
            ("ID=debian\nVERSION_CODENAME=bookworm", "sudo apt install clang-19 lld-19"),
            ("ID=debian\nVERSION_CODENAME=trixie", "sudo apt install clang lld"),
            ("ID=linuxmint\nUBUNTU_CODENAME=jammy", super::FROM_LLVM_PROJECT),
            ("ID=\"rocky\"\nID_LIKE=\"rhel centos fedora\"", "sudo dnf install clang lld"),
            ("", "sudo apt install clang lld"),
        ];
        for (os_release, command) in cases {
            assert_eq!(super::for_linux(os_release), command, "{os_release}");
        }
    }
}
