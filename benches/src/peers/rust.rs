//! The peers of `benches/peers`.

use std::path::PathBuf;
use std::process::Command;

use super::{Library, folder};
use crate::codec::AnyCodec;
use crate::{Codec, Result, workspace_root};

type Function<I, O> =
    unsafe extern "C" fn(*const I, usize, *mut O, usize, *const u32, usize) -> isize;

fn library_path() -> PathBuf {
    folder()
        .join("release")
        .join(libloading::library_filename("ec_peers"))
}

/// Builds the Rust peers for this CPU, unless cargo finds them up to date.
pub fn build_rust_peers() -> Result {
    let status = Command::new(env!("CARGO"))
        .args(["build", "--release", "--locked", "--manifest-path"])
        .arg(workspace_root().join("benches/peers/Cargo.toml"))
        .arg("--target-dir")
        .arg(folder())
        .env("RUSTFLAGS", "-Ctarget-cpu=native")
        .env("CFLAGS", "-march=native")
        .status()?;
    status
        .success()
        .then_some(())
        .ok_or_else(|| "the Rust peers did not build".into())
}

/// One coder of the library, for slices of `T`.
#[derive(Clone, Copy)]
pub struct RustPeer<T> {
    encode: Function<T, u8>,
    decode: Function<u8, T>,
}

impl RustPeer<u8> {
    /// zstd's Huffman coder, with four streams and blocks of 128 KiB.
    pub fn huff0() -> Result<Self> {
        Self::load("huff0")
    }

    /// zstd's table-driven ANS. Its parameters are frequencies out of 4,096.
    pub fn fse() -> Result<Self> {
        Self::load("fse")
    }

    /// miniz_oxide's raw Deflate, at level 6.
    pub fn miniz_oxide() -> Result<Self> {
        Self::load("miniz")
    }

    /// `lepton_jpeg`, with one partition on one thread, and no verifying.
    pub fn lepton() -> Result<Self> {
        Self::load("lepton")
    }

    /// constriction's small range coder. Its parameters are non-zero frequencies out of 4,096.
    pub fn constriction() -> Result<Self> {
        Self::load("constriction")
    }
}

impl RustPeer<i32> {
    /// constriction's stack under a `gaussian`, `indexed` or `categorical` model.
    pub fn constriction_model(name: &str) -> Result<Self> {
        assert!(["gaussian", "indexed", "categorical"].contains(&name));
        Self::load(name)
    }
}

impl RustPeer<u32> {
    /// dsi-bitstream's Rice code. Its parameter is k.
    pub fn dsi_rice() -> Result<Self> {
        Self::load("dsi_rice")
    }

    /// dsi-bitstream's Exp-Golomb code. Its parameter is k.
    pub fn dsi_exp_golomb() -> Result<Self> {
        Self::load("dsi_exp_golomb")
    }

    /// dsi-bitstream's plain bits. Its parameters are the widths.
    pub fn dsi_bits() -> Result<Self> {
        Self::load("dsi_bits")
    }

    /// bitstream-io's plain bits. Its parameters are the widths.
    pub fn bitstream_io() -> Result<Self> {
        Self::load("bitstream_io")
    }
}

impl<T: 'static> RustPeer<T> {
    fn load(name: &str) -> Result<Self> {
        let library = Library::open(library_path())
            .map_err(|error| format!("the Rust peers are missing ({error}); `cargo xtask bench` builds them, and needs `sudo apt install gcc`"))?;
        // SAFETY: each constructor above names a pair that is exported for its `T`.
        unsafe {
            Ok(Self {
                encode: library.function(&format!("{name}_encode"))?,
                decode: library.function(&format!("{name}_decode"))?,
            })
        }
    }

    /// A codec with these parameters.
    pub fn codec<'a>(self, parameters: impl AsRef<[u32]> + 'a) -> AnyCodec<'a, T> {
        Box::new(Call {
            peer: self,
            parameters,
            buffer: Vec::new(),
            len: 0,
        })
    }
}

struct Call<T, P> {
    peer: RustPeer<T>,
    parameters: P,
    buffer: Vec<u8>,
    len: usize,
}

impl<T, P: AsRef<[u32]>> Codec<T> for Call<T, P> {
    fn encode(&mut self, input: &[T]) -> Result<usize> {
        self.buffer.resize(2 * size_of_val(input) + 4096, 0);
        self.len = call(
            self.peer.encode,
            input,
            &mut self.buffer,
            self.parameters.as_ref(),
        )?;
        Ok(self.len)
    }

    fn decode(&mut self, output: &mut [T]) -> Result {
        call(
            self.peer.decode,
            &self.buffer[..self.len],
            output,
            self.parameters.as_ref(),
        )
        .map(drop)
    }
}

fn call<I, O>(
    function: Function<I, O>,
    input: &[I],
    output: &mut [O],
    parameters: &[u32],
) -> Result<usize> {
    // SAFETY: the function takes the parts of three slices.
    let len = unsafe {
        function(
            input.as_ptr(),
            input.len(),
            output.as_mut_ptr(),
            output.len(),
            parameters.as_ptr(),
            parameters.len(),
        )
    };
    usize::try_from(len).map_err(|_| "the peer refused its input".into())
}
