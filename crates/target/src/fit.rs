//! Whether a program can run on a board.

use std::borrow::Cow;
use std::collections::BTreeSet;

use whatif_primitives::drivers::Equipment;
use whatif_primitives::{Binding, Primitive};
use whatif_program::text;
use whatif_protocol::Info;
use whatif_vm::{Instr, Machine, Module, PAGE_SIZE};

use crate::DeviceError;
use crate::error::Result;
use crate::wiring::Plan;

/// The image to upload, with as much fused code as there is room for.
pub(crate) fn image<'a>(
    module: &'a Module,
    info: &Info,
    equipment: Option<&Equipment>,
    plan: &Plan,
) -> Result<Cow<'a, Module>> {
    let refuse = |reason: String| {
        Err(DeviceError::Unfit(format!("this program cannot run on the {}: {reason}", info.board)))
    };
    let missing = missing_drivers(module, info, equipment, plan);
    if !missing.is_empty() {
        let advice = match equipment {
            None => "flash this release's firmware if it is older, take that out of the program",
            Some(_) if missing.iter().any(|it| it.contains("part")) => {
                "install a part's library, which then runs itself, take that out of the program"
            }
            Some(_) => "take that out of the program",
        };
        let missing = text::printable(&Vec::from_iter(missing).join(", ")).into_owned();
        return refuse(format!(
            "its firmware has no driver for {missing}; {advice}, or use --target sim"
        ));
    }
    if let Err(error) = Machine::new(module, info.limits) {
        return refuse(error.to_string());
    }
    let (room, size) =
        (image_room(module, info, equipment), |module: &Module| size_of_val(module.words()));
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

/// Firmware with drivers gives an image the pages of memory that its program can never have.
fn image_room(module: &Module, info: &Info, equipment: Option<&Equipment>) -> usize {
    let grows = || (0..module.code_len()).any(|pc| module.instr(pc) == Some(Instr::MemoryGrow));
    let memory = module.memory();
    let has_one_page = memory.initial <= 1 && (memory.maximum <= 1 || !grows());
    let spare = if has_one_page && equipment.is_some() { info.limits.memory_pages } else { 0 };
    info.image_room as usize + spare.saturating_sub(1) as usize * PAGE_SIZE
}

fn missing_drivers<'a>(
    module: &Module,
    info: &Info,
    equipment: Option<&Equipment>,
    plan: &'a Plan,
) -> BTreeSet<&'a str> {
    let is_driven = |primitive| equipment.is_some_and(|it| it.primitives.contains(primitive as u8));
    // A plan names the parts that it has no driver for.
    let has_plan = equipment.is_some() && !(plan.parts.is_empty() && plan.lacks.is_empty());
    let is_served = |primitive| {
        info.serves(primitive) || is_driven(primitive) || has_plan && is_part(primitive)
    };
    let bindings = module.functions().iter().filter_map(|function| function.binding());
    bindings
        .filter_map(Binding::from_link)
        .filter(|binding| !is_served(binding.primitive))
        .map(|Binding { primitive, .. }| match primitive {
            Primitive::DeclaredInput | Primitive::DeclaredOutput => "the imports in whatif.toml",
            Primitive::DriverStep => "the sketch's libraries",
            _ if is_part(primitive) => {
                "the libraries that parts stand in for (--real LIBRARY runs one itself)"
            }
            _ => primitive.library().unwrap_or(primitive.name()),
        })
        .chain(plan.lacks.iter().map(String::as_str))
        .collect()
}

fn is_part(primitive: Primitive) -> bool {
    matches!(primitive, Primitive::PartInput | Primitive::PartOutput | Primitive::PartDrawing)
}
