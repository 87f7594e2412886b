//! The STM32F405 firmware's size, and what tracing costs it under QEMU.

use anyhow::{Context, Result};
use serde_json::Value;
use whatif_firmware::{STM32, Sizes};

use super::Bench;
use crate::firmware::{FLASH_BUDGET, build};
use crate::shell::{Run, command};

pub fn run(bench: &Bench) -> Result<()> {
    let (firmware, Sizes { flash, own_ram, .. }) = build(&STM32)?;
    bench.target("flash", format!("{flash} bytes"), "192 KiB", flash <= FLASH_BUDGET);
    bench.target(
        "RAM beyond the program's",
        format!("{own_ram} bytes"),
        "17 kB",
        own_ram <= 17_000,
    );

    let programs = [bench.assemblyscript("breakout")?, bench.assemblyscript("compute")?];
    let mut measure = command(bench.example("whatif-target", "firmware")?);
    let figures: Value = serde_json::from_str(&measure.arg(firmware).args(programs).read()?)?;
    let figure = |name: &str| figures[name].as_f64().with_context(|| format!("no figure {name}"));
    println!("compute: {:.1} Cortex-M4 instructions per Wasm instruction", figure("computed")?);
    let (traced, untraced) = (figure("traced")?, figure("untraced")?);
    println!("breakout: {traced:.1} with a trace and {untraced:.1} without, SPI waits included");
    let cost = 100.0 * (traced / untraced - 1.0);
    bench.target("cost of tracing", format!("{cost:.2}%"), "1%", cost <= 1.0);
    let (up, down) = (figure("from_board")?, figure("to_board")?);
    let bytes =
        format!("{up:.1} from the board and {down:.1} to it, over {} inputs", figures["inputs"]);
    bench.target("bytes per input", bytes, "8", up + down <= 8.0);
    Ok(())
}
