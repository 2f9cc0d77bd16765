//! The one place where pointers are checked and become references, slices and handles.
//!
//! `name` is always the argument's name in the header. The pointer rules that callers must keep are in `ffi/mod.rs`.

use std::ffi::{CStr, c_char};
use std::{ptr, slice};

use super::status::{Failure, Outcome, RNM_INVALID_ARGUMENT, RNM_LIMIT, RNM_NULL_POINTER};

/// The longest array accepted: 8 TiB of doubles. Anything longer is a negative or uninitialised count.
const MAX_COUNT: u64 = 1 << 40;

/// Whether `pointer` is non-null and aligned, with address space for one value.
#[inline(always)]
pub(super) fn is_usable<T>(pointer: *const T) -> bool {
    fits(pointer, 1)
}

#[inline(always)]
fn fits<T>(pointer: *const T, count: usize) -> bool {
    let room = (usize::MAX - pointer.addr()).min(isize::MAX as usize) / size_of::<T>();
    !pointer.is_null() && pointer.is_aligned() && count <= room && count as u64 <= MAX_COUNT
}

/// Passes if `pointer` is non-null and aligned, with address space for `count` values.
#[inline]
fn check<T>(name: &str, pointer: *const T, count: usize) -> Outcome {
    if fits(pointer, count) { Ok(()) } else { Err(pointer_error(name, pointer, count)) }
}

/// Why [`check`] failed. Kept out of line, so that a call for one value has little overhead.
#[cold]
fn pointer_error<T>(name: &str, pointer: *const T, count: usize) -> Failure {
    if pointer.is_null() {
        Failure::new(RNM_NULL_POINTER, format!("`{name}` is null"))
    } else if !pointer.is_aligned() {
        Failure::new(RNM_INVALID_ARGUMENT, format!("`{name}` is not aligned to {} bytes", align_of::<T>()))
    } else {
        Failure::new(RNM_LIMIT, format!("`{name}` cannot hold {count} values"))
    }
}

/// Fails if either of two arrays is invalid, or if they overlap. Each is given as (name, start, count).
pub(super) fn check_apart<A, B>(first: (&str, *const A, usize), second: (&str, *const B, usize)) -> Outcome {
    let ((name, start, count), (other_name, other_start, other_count)) = (first, second);
    if count == 0 || other_count == 0 {
        return Ok(());
    }
    check(name, start, count)?;
    check(other_name, other_start, other_count)?;
    let (end, other_end) = (start.wrapping_add(count), other_start.wrapping_add(other_count));
    if start.addr() < other_end.addr() && other_start.addr() < end.addr() {
        return Err(Failure::new(RNM_INVALID_ARGUMENT, format!("`{name}` and `{other_name}` overlap")));
    }
    Ok(())
}

/// A handle to read.
pub(super) unsafe fn shared<'a, T>(name: &str, pointer: *const T) -> Outcome<&'a T> {
    check(name, pointer, 1)?;
    // SAFETY: aligned and not null, so valid by the pointer rules.
    Ok(unsafe { &*pointer })
}

/// A handle to change, or a single output.
pub(super) unsafe fn exclusive<'a, T>(name: &str, pointer: *mut T) -> Outcome<&'a mut T> {
    check(name, pointer, 1)?;
    // SAFETY: aligned and not null, so valid and unshared by the pointer rules.
    Ok(unsafe { &mut *pointer })
}

/// An array to read. If `count` is 0, the pointer is not checked and may be null.
pub(super) unsafe fn array<'a, T>(name: &str, pointer: *const T, count: usize) -> Outcome<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check(name, pointer, count)?;
    // SAFETY: aligned, not null and of a possible size, so valid by the pointer rules.
    Ok(unsafe { slice::from_raw_parts(pointer, count) })
}

/// A string to read: UTF-8, up to a NUL.
pub(super) unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Outcome<&'a str> {
    check(name, pointer, 1)?;
    // SAFETY: not null, so terminated by the pointer rules.
    let text = unsafe { CStr::from_ptr(pointer) }.to_str();
    text.map_err(|_| Failure::new(RNM_INVALID_ARGUMENT, format!("`{name}` is not UTF-8")))
}

/// An array to write. If `count` is 0, the pointer is not checked and may be null.
pub(super) unsafe fn array_mut<'a, T>(name: &str, pointer: *mut T, count: usize) -> Outcome<&'a mut [T]> {
    if count == 0 {
        return Ok(&mut []);
    }
    check(name, pointer, count)?;
    // SAFETY: aligned, not null and of a possible size, so valid and unshared by the pointer rules.
    Ok(unsafe { slice::from_raw_parts_mut(pointer, count) })
}

/// Runs an array function that needs separate input and output slices. The input may equal `out`, and is then copied
/// first.
pub(super) unsafe fn transform(
    (name, input): (&str, *const f64),
    out: *mut f64,
    count: usize,
    batch: impl FnOnce(&[f64], &mut [f64]) -> Outcome,
) -> Outcome {
    if input == out {
        // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
        let out = unsafe { array_mut("out", out, count) }?;
        return batch(&Vec::from(&*out), out);
    }
    check_apart((name, input, count), ("out", out, count))?;
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`, and the two do not overlap.
    unsafe { batch(array(name, input, count)?, array_mut("out", out, count)?) }
}

/// Writes a function of each input, without allocating. The input may equal `out`.
pub(super) unsafe fn map(
    (name, input): (&str, *const f64),
    out: *mut f64,
    count: usize,
    function: impl Fn(f64) -> f64,
) -> Outcome {
    if input == out {
        // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
        unsafe { array_mut("out", out, count) }?.iter_mut().for_each(|value| *value = function(*value));
        return Ok(());
    }
    let batch = |input: &[f64], out: &mut [f64]| {
        out.iter_mut().zip(input).for_each(|(out, &value)| *out = function(value));
        Ok(())
    };
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    unsafe { transform((name, input), out, count, batch) }
}

/// Hands what `make` returns to the caller as a new handle. If `make` fails or panics, the handle is null.
pub(super) unsafe fn create<T>(out: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> Outcome {
    // SAFETY: the caller keeps the pointer rules in `ffi/mod.rs`.
    let out = unsafe { exclusive("out", out) }?;
    *out = ptr::null_mut();
    *out = Box::into_raw(Box::new(make()?));
    Ok(())
}

/// Frees a handle that [`create`] made. Does nothing for null.
pub(super) unsafe fn destroy<T>(handle: *mut T) -> Outcome {
    if !handle.is_null() {
        check("handle", handle, 1)?;
        // SAFETY: by the pointer rules the handle is live, so it is the box that `create` handed to the caller.
        drop(unsafe { Box::from_raw(handle) });
    }
    Ok(())
}
