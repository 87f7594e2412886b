//! Notices that a program's files have been saved.
//!
//! It asks for their times instead of listening to the system. That works alike for an editor that
//! saves by renaming, on a shared folder and in a container.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::{Duration, SystemTime};

use crate::site::Site;

const BETWEEN_LOOKS: Duration = Duration::from_millis(200);
/// Every so many looks the files are listed anew, which finds those in a new folder.
const LOOKS_PER_LISTING: u32 = 25;

/// The time and the size of each that exists.
type Stamps = BTreeMap<PathBuf, (Option<SystemTime>, u64)>;

fn stamps<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Stamps {
    let stamp = |path: &Path| {
        let metadata = path.metadata().ok()?;
        Some((path.to_owned(), (metadata.modified().ok(), metadata.len())))
    };
    paths.into_iter().filter_map(stamp).collect()
}

fn list(site: &Site) -> BTreeSet<PathBuf> {
    let Some((path, options)) = site.recipe() else { return BTreeSet::new() };
    let mut files = whatif_build::compile::files_to_watch(&path, &options.compile);
    // These have the libraries that are in use.
    let program = site.debugger().map(whatif_client::Debugger::program);
    let is_built_here = path.extension().is_none_or(|extension| extension != "wasm");
    let sources = program.iter().filter(|_| is_built_here).flat_map(|program| program.files());
    files.extend(sources.filter_map(|file| file.path.clone()));
    files
}

/// Watches until the site is dropped.
pub(crate) fn start(site: &Arc<Site>, since: SystemTime) -> std::io::Result<()> {
    let site = Arc::downgrade(site);
    thread::Builder::new().name("saves".into()).spawn(move || watch(&site, since)).map(drop)
}

fn watch(site: &Weak<Site>, since: SystemTime) {
    let (mut files, mut folders) = (BTreeSet::new(), Stamps::new());
    let (mut built, mut seen) = (None::<Stamps>, Stamps::new());
    for look in 0_u32.. {
        let Some(site) = site.upgrade() else { return };
        // A folder's time changes when a file in it is added, removed or renamed.
        let folders_now =
            stamps(BTreeSet::from_iter(files.iter().filter_map(|it: &PathBuf| it.parent())));
        if folders_now != folders || look % LOOKS_PER_LISTING == 0 {
            (files, folders) = (list(&site), folders_now);
        }
        let now = stamps(files.iter().map(PathBuf::as_path));
        // The first build may have missed a file that was saved while it ran.
        let built = built.get_or_insert_with(|| {
            let (mut older, started) = (now.clone(), since..=SystemTime::now());
            older.retain(|_, (time, _)| !time.is_some_and(|time| started.contains(&time)));
            older
        });
        // A save may take several writes, so it counts once two looks agree.
        if now != *built && now == seen {
            built.clone_from(&now);
            site.build();
            folders.clear();
        }
        seen = now;
        drop(site);
        thread::sleep(BETWEEN_LOOKS);
    }
}
