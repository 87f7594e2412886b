//! The Arduino core and C library, which are part of the binary.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use whatif_program::CORE_ROOT;

use super::{CompileError, store};
use crate::cache::Key;

macro_rules! embed {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../core/", $name)))),*] };
}

const FILES: &[(&str, &str)] = embed! {
    "include/Arduino.h"
    "include/CapacitiveSensor.h"
    "include/EEPROM.h"
    "include/HardwareSerial.h"
    "include/Keyboard.h"
    "include/LiquidCrystal.h"
    "include/Mouse.h"
    "include/Print.h"
    "include/Printable.h"
    "include/SPI.h"
    "include/Servo.h"
    "include/Stream.h"
    "include/WString.h"
    "include/Wire.h"
    "include/assert.h"
    "include/avr/interrupt.h"
    "include/avr/io.h"
    "include/avr/pgmspace.h"
    "include/cassert"
    "include/cmath"
    "include/cstddef"
    "include/cstdint"
    "include/cstdio"
    "include/cstdlib"
    "include/cstring"
    "include/ctype.h"
    "include/inttypes.h"
    "include/math.h"
    "include/new"
    "include/pgmspace.h"
    "include/stdio.h"
    "include/stdlib.h"
    "include/string.h"
    "include/util/delay.h"
    "include/whatif.h"
    "include/whatif/base.h"
    "include/whatif/binary.h"
    "include/whatif/choose.h"
    "include/whatif/format.h"
    "libraries/CapacitiveSensor.cpp"
    "libraries/EEPROM.cpp"
    "libraries/Keyboard.cpp"
    "libraries/LiquidCrystal.cpp"
    "libraries/Mouse.cpp"
    "libraries/SPI.cpp"
    "libraries/Servo.cpp"
    "libraries/Wire.cpp"
    "src/board.cpp"
    "src/core.h"
    "src/print.cpp"
    "src/runtime.cpp"
    "src/serial.cpp"
    "src/string.cpp"
    "src/text.cpp"
};

/// The slowest to compile comes first.
const ALWAYS_BUILT: &[&str] = &["string", "text", "print", "serial", "runtime", "board"];

/// The text of a file under [`CORE_ROOT`].
pub fn embedded_source(path: &Path) -> Option<&'static str> {
    let wanted = path.strip_prefix(CORE_ROOT).ok()?;
    FILES.iter().find(|(name, _)| Path::new(name) == wanted).map(|&(_, text)| text)
}

pub(super) fn fingerprint() -> &'static str {
    static FINGERPRINT: LazyLock<String> = LazyLock::new(|| {
        let mut key = Key::new();
        // Releases may generate prototypes differently.
        key.add(env!("CARGO_PKG_VERSION"));
        FILES.iter().fold(&mut key, |key, (name, text)| key.add(name).add(text)).finish()
    });
    &FINGERPRINT
}

/// Makes sure that the core lies in a folder inside `parent`, and gives that folder.
pub(super) fn unpack(parent: &Path) -> Result<PathBuf, CompileError> {
    let folder = parent.join(format!("core-{}", fingerprint()));
    for (name, text) in FILES {
        let path = folder.join(name);
        if !std::fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
            store::replace(&path, text.as_bytes())?;
        }
    }
    Ok(folder)
}

pub(super) fn always_built(core: &Path) -> impl Iterator<Item = PathBuf> {
    ALWAYS_BUILT.iter().map(|name| core.join("src").join(name).with_extension("cpp"))
}

/// What has to be built as well once a program includes this header of the core.
pub(super) fn source_behind(core: &Path, header: &Path) -> Option<PathBuf> {
    let source = core.join("libraries").join(header.file_name()?).with_extension("cpp");
    source.is_file().then_some(source)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_file_of_the_core_is_embedded() {
        let core = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("core");
        assert_eq!(super::super::files::below(&core).unwrap().len(), super::FILES.len());
    }
}
