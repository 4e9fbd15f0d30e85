//! GMP's addition of limbs, loaded at run time so that the workspace builds without GMP.
#![allow(unsafe_code)]

use std::ffi::c_long;

use libloading::Library;

type AddN = unsafe extern "C" fn(*mut u64, *const u64, *const u64, c_long) -> u64;

pub struct Gmp {
    add_n: AddN,
    _library: Library,
}

impl Gmp {
    pub fn load() -> Result<Self, libloading::Error> {
        // SAFETY: GMP's initialisers have no preconditions, and this is `mpn_add_n`'s signature on
        // 64-bit targets. The pointer is kept beside its library, which outlives it.
        unsafe {
            let system = if cfg!(target_os = "macos") { "libgmp.10.dylib" } else { "libgmp.so.10" };
            let spare = std::env::var_os("CARRYWISE_BENCH_GMP").filter(|path| !path.is_empty());
            let library = Library::new(system)
                .or_else(|cause| spare.map_or(Err(cause), |path| Library::new(&path)))?;
            Ok(Self { add_n: *library.get("__gmpn_add_n")?, _library: library })
        }
    }

    pub fn add(&self, x: &[u64], y: &[u64], out: &mut [u64]) {
        assert!(!x.is_empty() && x.len() == y.len() && x.len() == out.len());
        // SAFETY: all three slices hold that many limbs, and `out` overlaps neither operand.
        unsafe { (self.add_n)(out.as_mut_ptr(), x.as_ptr(), y.as_ptr(), x.len() as c_long) };
    }
}
