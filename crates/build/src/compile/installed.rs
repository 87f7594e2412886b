//! Where the Arduino IDE, arduino-cli and PlatformIO install libraries.

use std::path::PathBuf;

use super::files;
use super::sketch_yaml::read_yaml;

fn setting(names: &[&str]) -> Option<PathBuf> {
    names.iter().filter_map(std::env::var_os).find(|value| !value.is_empty()).map(PathBuf::from)
}

fn in_home(relative: &str) -> Option<PathBuf> {
    Some(etcetera::home_dir().ok()?.join(relative))
}

/// The folder of the Arduino tools' own settings and downloads.
fn data_folder() -> Option<PathBuf> {
    setting(&["ARDUINO_DIRECTORIES_DATA", "ARDUINO_DATA_DIR"]).or_else(|| {
        if cfg!(windows) {
            Some(setting(&["LOCALAPPDATA"])?.join("Arduino15"))
        } else {
            in_home(if cfg!(target_os = "macos") { "Library/Arduino15" } else { ".arduino15" })
        }
    })
}

/// Each tool has a setting of its own, and whatif cannot know which of them the user works with.
fn sketchbooks() -> Vec<PathBuf> {
    if let Some(folder) = setting(&["ARDUINO_DIRECTORIES_USER", "ARDUINO_SKETCHBOOK_DIR"]) {
        return vec![folder];
    }
    let in_data = |name: &str| Some(data_folder()?.join(name));
    let configurations = [
        setting(&["ARDUINO_CONFIG_FILE"]).or_else(|| in_data("arduino-cli.yaml")),
        in_home(".arduinoIDE/arduino-cli.yaml"),
    ];
    let configured = configurations.into_iter().flatten().filter_map(|path| {
        read_yaml(&path).ok()?["directories"]["user"].as_str().map(PathBuf::from)
    });
    let of_old_ide = in_data("preferences.txt")
        .and_then(|path| files::property(&files::read_text(&path).ok()?, "sketchbook.path"));
    let usual = [
        "Arduino",
        "Documents/Arduino",
        "OneDrive/Documents/Arduino",
        "snap/arduino/current/Arduino",
    ];
    let usual = usual.into_iter().filter_map(in_home);
    configured.chain(of_old_ide.map(PathBuf::from)).chain(usual).collect()
}

/// The folders of installed Arduino libraries that exist, the preferred first.
pub fn library_folders() -> Vec<PathBuf> {
    let mut folders = Vec::new();
    for parent in sketchbooks().into_iter().chain(data_folder()) {
        if let Ok(folder) = files::existing(&parent.join("libraries"))
            && !folders.contains(&folder)
        {
            folders.push(folder);
        }
    }
    folders
}

/// The folder of the libraries that PlatformIO has installed for all projects.
pub(super) fn platformio_folder() -> Option<PathBuf> {
    Some(setting(&["PLATFORMIO_CORE_DIR"]).or_else(|| in_home(".platformio"))?.join("lib"))
}

/// The copy that arduino-cli keeps for profiles of a release such as `Servo (1.2.1)`.
pub(super) fn for_profile(release: &str) -> Option<PathBuf> {
    let (name, version) = release.strip_suffix(')')?.rsplit_once('(')?;
    let start = files::sanitized(&format!("{}_{}_", name.trim(), version.trim()));
    let copies = files::entries(&data_folder()?.join("internal")).ok()?;
    let copy =
        copies.iter().find(|path| files::sanitized(&files::name(path)).starts_with(&start))?;
    files::entries(copy).ok()?.into_iter().find(|path| path.is_dir())
}
