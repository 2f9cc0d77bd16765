//! The one place where errors and panics become statuses.
//!
//! Rust prints a panic from a global hook before anything can catch it. The first guarded call therefore
//! installs a hook that is silent on a thread inside [`guard`] and defers to the previous hook everywhere
//! else. A program that uses only the Rust API never installs it.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;

use super::float_mode::{if_default_mode, in_default_mode};
use super::status::{Failure, Outcome, RNM_INTERNAL, RNM_OK, rnm_status};

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

/// The panic hook that was installed before ours. It is kept in a static and not captured by our hook's closure, so
/// that the closure has size zero and leaves no allocation behind when the library is unloaded.
static PREVIOUS_HOOK: OnceLock<Hook> = OnceLock::new();

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Runs the body of an exported function in the default floating-point mode, and turns an error or a panic into a
/// status.
pub(super) fn guard(body: impl FnOnce() -> Outcome) -> rnm_status {
    in_default_mode(|| catch(body))
}

/// Runs a body that returns no errors, for calls so short that the bookkeeping of [`guard`] would double their time.
/// Returns false if the body panics or the floating-point mode is not the default. The caller must then repeat the work
/// through `guard`, which sets the mode and reports any panic.
#[inline(always)]
pub(super) fn try_fast_path(body: impl FnOnce()) -> bool {
    if_default_mode(move || panic::catch_unwind(AssertUnwindSafe(body)).is_ok())
}

fn catch(body: impl FnOnce() -> Outcome) -> rnm_status {
    if PREVIOUS_HOOK.get().is_none() {
        install_hook();
    }
    // Unwind safety: bodies check before they change a handle, and all other shared state is immutable.
    let caught = GUARDED.with(|guarded| {
        let outer = guarded.replace(true);
        let caught = panic::catch_unwind(AssertUnwindSafe(body));
        guarded.set(outer);
        caught
    });
    match caught {
        Ok(Ok(())) => RNM_OK,
        Ok(Err(failure)) => failure.report(),
        Err(payload) => internal(&*payload).report(),
    }
}

#[cold]
fn install_hook() {
    // Changing the hook from a destructor that runs during a panic would abort.
    if std::thread::panicking() {
        return;
    }
    PREVIOUS_HOOK.get_or_init(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(|info| {
            if !GUARDED.get() {
                PREVIOUS_HOOK.wait()(info);
            }
        }));
        previous
    });
}

#[cold]
fn internal(payload: &(dyn Any + Send)) -> Failure {
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
    Failure::new(RNM_INTERNAL, format!("internal error: {}", text.unwrap_or("a panic without a message")))
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;
    use crate::ffi::status::tests::last_error;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("inside")), RNM_INTERNAL);
        assert_eq!(last_error(64), "internal error: inside");
        assert_eq!(guard(|| panic!("inside {}", std::hint::black_box(2))), RNM_INTERNAL);
        assert_eq!(last_error(64), "internal error: inside 2");
        assert_eq!(guard(|| Ok(())), RNM_OK);
        assert!(panic::catch_unwind(|| panic!("outside")).is_err());
    }

    #[test]
    fn only_a_panic_outside_the_guard_prints() {
        let arguments = ["--exact", "ffi::guard::tests::a_panic_becomes_a_status", "--nocapture"];
        let output = Command::new(std::env::current_exe().unwrap()).args(arguments).output().unwrap();
        let printed = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && printed.contains("outside"), "{printed}");
        assert_eq!(printed.matches("panicked at").count(), 1, "{printed}");
    }
}
