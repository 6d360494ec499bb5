//! One progress bar on the terminal, for work that lasts over a second.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

const STEPS: f64 = 1000.0;

static BAR: OnceLock<ProgressBar> = OnceLock::new();
static BEGAN: LazyLock<Instant> = LazyLock::new(Instant::now);
static IS_OFF: AtomicBool = AtomicBool::new(false);

/// `share` of the work is done. indicatif draws nothing unless standard error is a terminal.
pub fn show(share: f64) {
    if BEGAN.elapsed() > Duration::from_secs(1) && !IS_OFF.load(Ordering::Relaxed) {
        let style = || {
            ProgressStyle::with_template("{wide_bar} {percent:>3} %, {eta} left")
                .unwrap_or(ProgressStyle::default_bar())
        };
        BAR.get_or_init(|| ProgressBar::new(STEPS as u64).with_style(style())).set_position((share * STEPS) as u64);
    }
}

/// Takes the bar away for good.
pub fn clear() {
    IS_OFF.store(true, Ordering::Relaxed);
    if let Some(bar) = BAR.get() {
        bar.finish_and_clear();
    }
}

/// Keeps the bar out of the way of `write`.
pub fn suspended<T>(write: impl FnOnce() -> T) -> T {
    match BAR.get() {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}
