//! Ctrl-C as a flag that long work polls.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use crate::Exit;

/// Makes Ctrl-C raise the flag. Pressed while the flag is up, it ends the process.
pub fn raises(flag: Arc<AtomicBool>) -> Result<()> {
    flag::register_conditional_shutdown(SIGINT, Exit::Interrupted as i32, Arc::clone(&flag))
        .and_then(|_| flag::register(SIGINT, flag))
        .map(drop)
        .context("cannot catch Ctrl-C")
}
