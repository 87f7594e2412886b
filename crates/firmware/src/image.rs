//! What a firmware's ELF file holds.

use anyhow::{Context, Result, ensure};
use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{LittleEndian, Object, ObjectSymbol};

use crate::{CHIPS, Chip};

/// Where RAM starts on every Cortex-M.
const RAM: u64 = 0x2000_0000;
const LARGEST_FLASH: usize = 16 << 20;

pub struct Image {
    start: u32,
    flash: Vec<u8>,
    pub sizes: Sizes,
}

/// In bytes.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub flash: usize,
    /// For the program's image, stacks and memory.
    pub program_ram: u64,
    /// All other RAM, the native stack included.
    pub own_ram: u64,
}

impl Image {
    /// Fails for a file that is not whatif's firmware.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let elf = ElfFile32::<LittleEndian>::parse(bytes)?;
        let symbol = |name| {
            elf.symbol_by_name(name).map(|it| it.address()).context(format!("no symbol {name}"))
        };
        // The stack lies lowest, and cortex-m-rt puts this symbol after all other RAM.
        let (end, program_ram) = (symbol("__sheap")?, symbol("whatif_program_bytes")?);
        let (start, flash) = flash_contents(&elf)?;
        let own_ram = end.saturating_sub(RAM + program_ram);
        Ok(Self { start, sizes: Sizes { flash: flash.len(), program_ram, own_ram }, flash })
    }

    /// By the name that the firmware gives its host. `None` for a port to another chip.
    pub fn chip(&self) -> Option<&'static Chip> {
        let holds = |text: &str| self.flash.windows(text.len()).any(|it| it == text.as_bytes());
        CHIPS.into_iter().find(|chip| holds(chip.title))
    }

    pub fn uf2(&self, family: u32) -> Vec<u8> {
        uf2(self.start, &self.flash, family)
    }
}

/// The first address in flash, and all from there on.
fn flash_contents(elf: &ElfFile32<LittleEndian>) -> Result<(u32, Vec<u8>)> {
    let loaded = elf.elf_program_headers().iter().filter(|segment| {
        segment.p_type(LittleEndian) == PT_LOAD && segment.p_filesz(LittleEndian) > 0
    });
    let start = loaded.clone().map(|segment| segment.p_paddr(LittleEndian)).min();
    let (start, mut flash) = (start.context("the firmware is empty")?, Vec::new());
    for segment in loaded {
        let bytes = segment.data(LittleEndian, elf.data()).ok().context("a segment is cut off")?;
        let offset = (segment.p_paddr(LittleEndian) - start) as usize;
        ensure!(offset < LARGEST_FLASH, "a segment lies outside the flash");
        flash.resize(flash.len().max(offset + bytes.len()), 0);
        flash[offset..][..bytes.len()].copy_from_slice(bytes);
    }
    Ok((start, flash))
}

/// Blocks of 512 bytes, each with 256 bytes of flash.
fn uf2(start: u32, flash: &[u8], family: u32) -> Vec<u8> {
    const HAS_FAMILY: u32 = 0x2000;
    let (pages, mut file) = (flash.chunks(256), Vec::new());
    let count = pages.len() as u32;
    for (index, page) in (0..).zip(pages) {
        let header =
            [0x0a32_4655, 0x9e5d_5157, HAS_FAMILY, start + 256 * index, 256, index, count, family];
        let end = file.len() + 508;
        file.extend(header.into_iter().flat_map(u32::to_le_bytes));
        file.extend(page);
        file.resize(end, 0);
        file.extend(0x0ab1_6f30_u32.to_le_bytes());
    }
    file
}
