//! Copies a UF2 file to the drive of a board that is in its boot loader.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use whatif_firmware::PICO;
use whatif_target::{Device, DeviceError, Target, ask_for_boot_loader, ports};

use crate::output::note;

const UF2_BLOCK: usize = 512;
pub const UF2_START: &[u8] = b"UF2\nWQ]\x9e";
const UF2_END: &[u8] = b"0o\xb1\n";
/// Every UF2 bootloader's drive has this file.
const DRIVE_MARK: &str = "INFO_UF2.TXT";
/// How long a computer may take to mount a new drive.
const MOUNTING_TIME: Duration = Duration::from_secs(30);
const HOLD_BOOTSEL: &str = "hold BOOTSEL while you plug the Pico in";

/// How a board's drive is reached.
pub struct Route {
    drive: Option<PathBuf>,
    /// A board that has to go to its boot loader first.
    running: Option<Target>,
}

impl Route {
    /// This touches no board yet.
    pub fn find(drive: Option<PathBuf>, target: Option<Target>) -> Result<Self> {
        ensure!(target != Some(Target::Simulator), "the simulated board takes no firmware");
        let mut route = Self { drive, running: target };
        if route.running.is_none() && route.mounted()?.is_none() {
            if let Some(drive) = &route.drive {
                bail!("{} is not a board's drive, which holds {DRIVE_MARK}", drive.display());
            }
            ensure!(
                ports().iter().any(|port| port.is_board),
                "no board is waiting for firmware; {HOLD_BOOTSEL}, let its drive be mounted, and try \
                 again, or name the drive with --drive"
            );
            route.running = Some(Target::Usb);
        }
        Ok(route)
    }

    fn mounted(&self) -> Result<Option<PathBuf>> {
        if let Some(drive) = &self.drive {
            return Ok(drive.join(DRIVE_MARK).is_file().then(|| drive.clone()));
        }
        let mut drives = uf2_drives();
        ensure!(
            drives.len() < 2,
            "several boards are waiting; choose with --drive from {drives:?}"
        );
        Ok(drives.pop())
    }

    fn open(&self) -> Result<PathBuf> {
        if let Some(target) = &self.running {
            ensure!(
                self.drive.is_some() || uf2_drives().is_empty(),
                "another board is waiting for firmware already; unplug it, or leave out --target"
            );
            note(format_args!("Restarting the board at {target} in its boot loader."));
            enter_boot_loader(target)?;
        }
        let start = Instant::now();
        while start.elapsed() < MOUNTING_TIME {
            match self.mounted()? {
                Some(drive) => return Ok(drive),
                None => std::thread::sleep(Duration::from_millis(100)),
            }
        }
        bail!(
            "the board's drive, RPI-RP2, has not been mounted; mount it, or {HOLD_BOOTSEL}, and try \
             again without --target"
        )
    }

    pub fn copy(&self, uf2: &[u8]) -> Result<()> {
        let (blocks, rest) = uf2.as_chunks::<UF2_BLOCK>();
        let is_whole = rest.is_empty()
            && blocks.iter().all(|block| block.starts_with(UF2_START) && block.ends_with(UF2_END))
            && word(uf2, 24).is_some_and(|count| count as usize <= blocks.len());
        ensure!(is_whole, "the UF2 file is cut short or damaged; build or copy it again");
        let drive = self.open()?;
        let about = fs::read(drive.join(DRIVE_MARK))
            .with_context(|| format!("cannot read {}", drive.display()))?;
        let is_rp2040 = String::from_utf8_lossy(&about).contains("RPI-RP2");
        ensure!(
            is_rp2040 == (word(uf2, 28) == PICO.uf2_family),
            "the file is for another chip than the board at {}, which would ignore it",
            drive.display()
        );
        let failure = || format!("cannot write to {}", drive.display());
        let mut copy = File::create(drive.join("whatif.uf2")).with_context(failure)?;
        copy.write_all(uf2).with_context(failure)?;
        // The board restarts as the last block arrives, which takes the drive away.
        let flushed = copy.sync_all();
        if drive.join(DRIVE_MARK).exists() {
            flushed.with_context(failure)?;
        }
        Ok(())
    }
}

fn enter_boot_loader(target: &Target) -> Result<()> {
    match (Device::connect(target).and_then(Device::enter_boot_loader), target) {
        (Err(DeviceError::NoFirmware { .. }), Target::Serial { port, .. }) => {
            Ok(ask_for_boot_loader(port)?)
        }
        (Err(DeviceError::Refused(_)), _) => {
            bail!("its firmware cannot go to a boot loader; {HOLD_BOOTSEL}, and leave out --target")
        }
        (outcome, _) => Ok(outcome?),
    }
}

fn word(bytes: &[u8], offset: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

/// The mounted drives of boards that wait for firmware.
pub fn uf2_drives() -> Vec<PathBuf> {
    let inside = |folder: &Path| -> Vec<PathBuf> {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
    };
    let mut drives: Vec<PathBuf> = if cfg!(windows) {
        ('D'..='Z').map(|letter| format!("{letter}:\\").into()).collect()
    } else {
        // Linux desktops mount a drive in a folder named after the user.
        let user = std::env::var_os("SUDO_USER").or(std::env::var_os("USER")).unwrap_or_default();
        let parents = ["/Volumes", "/mnt", "/media", "/run/media"].map(Path::new);
        parents
            .iter()
            .flat_map(|parent| [inside(parent), inside(&parent.join(&user))])
            .flatten()
            .collect()
    };
    drives.retain(|drive| drive.join(DRIVE_MARK).is_file());
    drives.sort();
    drives.dedup();
    drives
}
