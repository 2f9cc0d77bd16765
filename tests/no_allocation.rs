//! Evaluation and sampling leave the heap alone.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use rnm::Curve::{Call, Cdf, ImpliedVol, InverseSf, Pdf, Put, Quantile, Sf};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every request goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the pointer came from `System`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static HEAP: Counting = Counting;

#[test]
fn evaluation_and_sampling_do_not_allocate() -> rnm::Result<()> {
    let mut builder = rnm::Builder::new();
    builder.set_forward(1.0, 0.5, 1.0)?;
    builder.add_vols(1.0, &[0.4, 0.5, 0.6], &[0.3; 3])?;
    let surface = builder.build()?;
    let (marginal, paths) = (surface.marginal(1.0)?, rnm::Paths::new(&surface, &[1.0])?);
    let (mut input, mut output) = ([0.0; 1001], [0.0; 1001]);

    let before = ALLOCATIONS.get();
    assert!(before > 0);
    for count in [1, input.len()] {
        rnm::uniforms(1, 0, &mut input[..count]);
        marginal.sample(1, 0, &mut output[..count]);
        paths.sample(1, 0, &mut output[..count])?;
        paths.map_uniforms(&input[..count], &mut output[..count])?;
        for curve in [Pdf, Cdf, Sf, Quantile, InverseSf, Call, Put, ImpliedVol] {
            marginal.evaluate(curve, &input[..count], &mut output[..count])?;
            marginal.clone().evaluate_in_place(curve, &mut output[..count]);
        }
    }
    assert_eq!(ALLOCATIONS.get(), before);
    Ok(())
}
