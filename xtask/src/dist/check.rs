//! Installs what was built in a folder of its own, and has it compress the sample photo.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::Path;
use std::process::Command;

use super::{Part, at, command, output};
use crate::programs::Scratch;
use crate::{Result, workspace_root};

const PYTHON: &str = "import ec_codecs, sys
sys.stdout.buffer.write(ec_codecs.compress(sys.stdin.buffer.read()))";

const NODE: &str = r#"import { readFileSync } from "node:fs";
import { compress, initSync } from "ec-codecs";
initSync({ module: readFileSync(new URL(import.meta.resolve("ec-codecs/ec_web_bg.wasm"))) });
process.stdout.write(compress(readFileSync(0)));"#;

struct Site(Scratch);

impl Site {
    fn new() -> Result<Self> {
        let (scratch, photo) = (Scratch::new()?, fs::read(at("docs/sample.jpg"))?);
        scratch.write("photo.jpg.ec", ec_pack::compress(&photo))?;
        scratch.write("photo.jpg", photo)?;
        Ok(Self(scratch))
    }

    fn command(&self, program: &str, line: &str) -> Command {
        let mut command = match program.contains('/') {
            true => command(self.0.path(program), line),
            false => command(program, line),
        };
        // Cargo has pointed this program at the libraries in the checkout.
        command.env("LD_LIBRARY_PATH", self.0.path("libec/lib"));
        command.env("PKG_CONFIG_PATH", self.0.path("libec/lib/pkgconfig"));
        command.current_dir(self.0.path(""));
        command
    }

    fn expect_compressed(&self, command: &mut Command, source: impl AsRef<OsStr>) -> Result {
        let source = source.as_ref().display();
        if output(command.stdin(File::open(self.0.path("photo.jpg"))?))?
            != self.0.read("photo.jpg.ec")?
        {
            return Err(format!("{source} writes the wrong bytes").into());
        }
        println!("checked {source}");
        Ok(())
    }

    fn pip(&self, source: impl AsRef<OsStr>) -> Result {
        output(&mut self.command("python3", "-m venv venv"))?;
        output(
            self.command("venv/bin/pip", "install --disable-pip-version-check")
                .arg(&source),
        )?;
        self.expect_compressed(self.command("venv/bin/python", "-c").arg(PYTHON), source)
    }

    /// The example links to the shared library, and the tests to the static one.
    fn c(&self, archive: &Path) -> Result {
        const STRICT: &str = "-std=c99 -Wall -Wextra -Werror -pedantic";
        const VALGRIND: &str = "-q --error-exitcode=9 --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite";
        let flags = String::from_utf8(output(
            &mut self.command("pkg-config", "--cflags --libs ec"),
        )?)?;
        output(&mut self.command(
            "cc",
            &format!("{STRICT} libec/examples/pack.c {flags} -o pack"),
        ))?;
        let mut cc = self.command("cc", &format!("{STRICT} -Ilibec/include -o interface"));
        output(
            cc.arg(at("crates/ec-c/tests/interface.c"))
                .args("libec/lib/libec.a -lpthread -lm -ldl".split(' ')),
        )?;
        output(&mut self.command(
            "valgrind",
            &format!("{VALGRIND} ./interface photo.jpg photo.jpg.ec"),
        ))?;
        self.expect_compressed(
            &mut self.command("valgrind", &format!("{VALGRIND} ./pack")),
            archive,
        )
    }
}

pub(super) fn archive(part: Part, archive: &Path, from_source: bool) -> Result {
    let site = Site::new()?;
    if let Part::Cli | Part::C = part {
        output(site.command("tar", "-xzf").arg(archive))?;
    }
    match part {
        Part::Cli => {
            site.expect_compressed(&mut site.command("ec-cli/ec-cli", "compress -q"), archive)
        }
        Part::C => site.c(archive),
        Part::Python if from_source || archive.extension().is_some_and(|it| it == "whl") => {
            site.pip(archive)
        }
        Part::Python => {
            println!("SKIPPED: building the source archive, which --from-source does");
            Ok(())
        }
        Part::Web => {
            site.0.write("package.json", "{}")?;
            site.0.write("pack.mjs", NODE)?;
            output(
                site.command("npm", "install --offline --no-audit --no-fund")
                    .arg(archive),
            )?;
            site.expect_compressed(&mut site.command("node", "pack.mjs"), archive)
        }
    }
}

pub(super) fn git(part: Part) -> Result {
    let (site, url) = (
        Site::new()?,
        format!("file://{}", workspace_root().display()),
    );
    match part {
        Part::Cli => {
            output(
                site.command(env!("CARGO"), "install --locked --root . ec-cli --git")
                    .arg(&url),
            )?;
            site.expect_compressed(&mut site.command("bin/ec-cli", "compress -q"), url)
        }
        Part::Python => site.pip(format!("git+{url}#subdirectory=crates/ec-python")),
        Part::C | Part::Web => Ok(()),
    }
}
