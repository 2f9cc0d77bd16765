//! Evaluation and sampling through the C interface do not allocate, not even the first time.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::null_mut;

// Links the library, of which only the C symbols are named here.
use rnm as _;

type Handle = *mut c_void;

macro_rules! curves {
    ($($name:ident),+) => {{
        unsafe extern "C" {
            $(fn $name(marginal: Handle, input: *const f64, out: *mut f64, count: usize) -> i32;)+
        }
        [$($name),+]
    }};
}

unsafe extern "C" {
    fn rnm_builder_new(out: &mut Handle) -> i32;
    fn rnm_builder_set_forward(builder: Handle, maturity: f64, forward: f64, discount: f64) -> i32;
    fn rnm_builder_add_vols(
        builder: Handle,
        maturity: f64,
        strikes: *const f64,
        vols: *const f64,
        count: usize,
    ) -> i32;
    fn rnm_builder_build(builder: Handle, out: &mut Handle) -> i32;
    fn rnm_surface_marginal(surface: Handle, maturity: f64, out: &mut Handle) -> i32;
    fn rnm_marginal_sample(marginal: Handle, seed: u64, offset: u64, out: *mut f64, count: usize) -> i32;
    fn rnm_paths_new(surface: Handle, times: *const f64, count: usize, out: &mut Handle) -> i32;
    fn rnm_paths_sample(paths: Handle, seed: u64, offset: u64, out: *mut f64, count: usize) -> i32;
    fn rnm_paths_map_uniforms(paths: Handle, uniforms: *const f64, out: *mut f64, count: usize) -> i32;
}

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every request goes unchanged to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[test]
fn evaluation_and_sampling_do_not_allocate() {
    let curves = curves![
        rnm_marginal_pdf,
        rnm_marginal_cdf,
        rnm_marginal_sf,
        rnm_marginal_quantile,
        rnm_marginal_inverse_sf,
        rnm_marginal_call,
        rnm_marginal_put,
        rnm_marginal_implied_vol,
        rnm_marginal_digital_call,
        rnm_marginal_digital_put,
        rnm_marginal_left_shortfall,
        rnm_marginal_right_shortfall,
        rnm_marginal_moment
    ];
    // As prices and as levels, these reach the body, both tails and beyond.
    let input: Vec<f64> = (-10..2000).map(|step| f64::from(step) / 1000.0).collect();
    let mut values = input.clone();
    let (out, count) = (values.as_mut_ptr(), values.len());
    let [mut builder, mut surface, mut marginal, mut paths] = [null_mut(); 4];
    // SAFETY: each handle is made before its use, and each array is as long as its count.
    unsafe {
        assert_eq!(rnm_builder_new(&mut builder), 0);
        assert_eq!(rnm_builder_set_forward(builder, 1.0, 1.0, 1.0), 0);
        assert_eq!(rnm_builder_add_vols(builder, 1.0, [0.8, 1.0, 1.2].as_ptr(), [0.2; 3].as_ptr(), 3), 0);
        assert_eq!(rnm_builder_build(builder, &mut surface), 0);
        assert_eq!(rnm_surface_marginal(surface, 1.0, &mut marginal), 0);
        assert_eq!(rnm_paths_new(surface, &1.0, 1, &mut paths), 0);
        assert!(ALLOCATIONS.replace(0) > 0);

        for count in [1, 16, count] {
            for curve in curves {
                assert_eq!(curve(marginal, input.as_ptr(), out, count), 0);
                assert_eq!(curve(marginal, out, out, count), 0);
            }
            assert_eq!(rnm_marginal_sample(marginal, 1, 3, out, count), 0);
            assert_eq!(rnm_paths_sample(paths, 1, 3, out, count), 0);
            assert_eq!(rnm_paths_map_uniforms(paths, input.as_ptr(), out, count), 0);
        }
    }
    assert_eq!(ALLOCATIONS.get(), 0);
}
