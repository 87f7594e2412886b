//! Shares work among the cores, in ways that cannot change its result.

use std::num::NonZeroUsize;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);

pub fn thread_count() -> usize {
    let asked = std::env::var("WHATIF_THREADS").ok().and_then(|count| count.parse().ok());
    asked.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get).min(64)
}

/// Does `work` on every item, with one thread for each of the `tools`.
pub(crate) fn share<T: Send, Tool: Send>(
    items: &mut [T],
    tools: &mut [Tool],
    work: impl Fn(&mut T, &mut Tool) + Sync,
) {
    let (count, items) = (items.len(), Mutex::new(items.iter_mut()));
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    let take_items = |tool: &mut Tool| std::iter::from_fn(next).for_each(|item| work(item, tool));
    let Some((own, others)) = tools.split_first_mut() else { return };
    thread::scope(|scope| {
        for tool in others.iter_mut().take(count.saturating_sub(1)) {
            scope.spawn(|| take_items(tool));
        }
        take_items(own);
    });
}

/// Does `extra` beside `main`, or after it where there is one core. `main` says whether the result
/// is still wanted. `extra` is to stop once the flag that it is given has been raised.
pub fn beside<T: Send>(
    cancel: &AtomicBool,
    main: impl FnOnce() -> bool,
    extra: impl FnOnce(&AtomicBool) -> T + Send,
) -> Option<T> {
    if thread_count() == 1 {
        return main().then(|| extra(cancel));
    }
    let (stop, (sender, done)) = (&AtomicBool::new(false), channel::<()>());
    thread::scope(|scope| {
        let handle = scope.spawn(move || (extra(stop), drop(sender)).0);
        let is_wanted = main();
        stop.store(!is_wanted, Ordering::Relaxed);
        while done.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
            stop.fetch_or(cancel.load(Ordering::Relaxed), Ordering::Relaxed);
        }
        Some(handle.join().unwrap_or_else(|panic| resume_unwind(panic))).filter(|_| is_wanted)
    })
}
