//! One file for each instruction set. `portable` is the definition that the others must match.

/// Defines methods of a token whose bodies are intrinsics of its instruction set. Data goes in and
/// out by value or by `cast`, never by pointer. They are always inlined, to take the caller's
/// target features, and so should hold no closures, which may not be.
macro_rules! intrinsics {
    ($($(#[$doc:meta])* fn $name:ident($self:ident $(, $argument:tt: $type:ty)*) $(-> $output:ty)? $body:block)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[allow(unused_unsafe)]
        fn $name($self $(, $argument: $type)*) $(-> $output)? {
            // SAFETY: the token proves the instructions, and none of them touches memory.
            unsafe { $body }
        }
    )*};
}

/// Defines methods on a register that are one intrinsic, whatever types it gives the lanes.
#[allow(unused_macros)]
macro_rules! one_instruction {
    ($type:ty; (a, b): $($binary:ident $of_two:ident),*; (a): $($unary:ident $of_one:ident),*) => {
        intrinsics! {
            $(fn $binary(self, a: $type, b: $type) -> $type { cast($of_two(cast(a), cast(b))) })*
            $(fn $unary(self, a: $type) -> $type { cast($of_one(cast(a))) })*
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod controls;
pub(crate) mod portable;
pub(crate) mod vec128;
