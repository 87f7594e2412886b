//! Whether a program can run on a board.

use std::borrow::Cow;
use std::collections::BTreeSet;

use whatif_primitives::{Binding, Primitive};
use whatif_protocol::Info;
use whatif_vm::{Machine, Module};

use crate::DeviceError;
use crate::error::Result;

/// The image to upload, with as much fused code as there is room for.
pub(crate) fn image<'a>(module: &'a Module, info: &Info) -> Result<Cow<'a, Module>> {
    let refuse = |reason: String| {
        Err(DeviceError::Unfit(format!("this program cannot run on the {}: {reason}", info.board)))
    };
    let missing = missing_drivers(module, info);
    if !missing.is_empty() {
        return refuse(format!(
            "its firmware has no driver for {}; take that out of the program, or use --target sim",
            Vec::from_iter(missing).join(", ")
        ));
    }
    if let Err(error) = Machine::new(module, info.limits) {
        return refuse(error.to_string());
    }
    let (room, size) = (info.image_room as usize, |module: &Module| size_of_val(module.words()));
    let has_breakpoints = (0..module.code_len()).any(|pc| module.has_breakpoint(pc));
    if size(module) <= room && !has_breakpoints {
        return Ok(Cow::Borrowed(module));
    }
    let image = module.fused_within(room);
    if size(&image) > room {
        return refuse(format!(
            "its code and data take {} bytes, and there is room for {room}; build it for size, with \
             -Oz (clang), -Oz --runtime stub (asc) or opt-level = \"z\" (Cargo), and debug the .wasm",
            size(&image)
        ));
    }
    Ok(Cow::Owned(image))
}

fn missing_drivers(module: &Module, info: &Info) -> BTreeSet<&'static str> {
    let bindings = module.functions().iter().filter_map(|function| function.binding());
    bindings
        .filter_map(Binding::from_link)
        .filter(|binding| !info.serves(binding.primitive))
        .map(|Binding { primitive, .. }| match primitive {
            Primitive::DeclaredInput | Primitive::DeclaredOutput => "the imports in whatif.toml",
            Primitive::PartInput | Primitive::PartOutput | Primitive::PartDrawing => {
                "the libraries that parts stand in for (--real LIBRARY runs one itself)"
            }
            _ => primitive.library().unwrap_or(primitive.name()),
        })
        .collect()
}
