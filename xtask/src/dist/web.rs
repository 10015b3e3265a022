//! `cargo xtask web`: builds the page, and serves it on this machine only.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::{fs, thread};

use super::{VERSION, archive, at, copy, dist, generate, output, start_folder, write};
use crate::Result;
use crate::cross::{Toolchain, WASM};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The port to serve on; 0 takes a free one
    #[arg(long, default_value_t = 8000)]
    port: u16,
    /// Serve what was last built
    #[arg(long)]
    built: bool,
    #[command(flatten)]
    toolchain: Toolchain,
}

pub(crate) fn run(args: &Args) -> Result {
    if !args.built {
        build(&args.toolchain)?;
    }
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, args.port));
    let listener = listener.map_err(|error| format!("port {}: {error}; try --port", args.port))?;
    println!("serving http://{}/", listener.local_addr()?);
    for stream in listener.incoming().flatten() {
        thread::spawn(move || answer(&stream));
    }
    Ok(())
}

/// Returns the folder of the package, inside that of the page.
fn build(toolchain: &Toolchain) -> Result<PathBuf> {
    toolchain.cargo(&WASM, "build --release --locked --package ec-web")?;
    let site = start_folder("web", "crates/ec-web/README.md")?;
    for entry in fs::read_dir(at("crates/ec-web/site"))? {
        copy(&entry?.path(), &site)?;
    }
    let package = start_folder("web/pkg", "crates/ec-web/README.md")?;
    output(generate("web target/cross/wasm32-unknown-unknown/release/ec_web.wasm").arg(&package))?;
    let manifest = serde_json::json!({
        "name": "ec-codecs",
        "version": VERSION,
        "description": "Lossless JPEG recompression and entropy coding in WebAssembly",
        "license": env!("CARGO_PKG_LICENSE"),
        "type": "module",
        "main": "ec_web.js",
        "types": "ec_web.d.ts",
    });
    write(&package.join("package.json"), format!("{manifest:#}\n"))?;
    Ok(package)
}

/// An archive for `npm install`.
pub(super) fn package(toolchain: &Toolchain) -> Result<PathBuf> {
    build(toolchain)?;
    archive(
        &dist().join("web"),
        "pkg",
        &format!("ec-codecs-{VERSION}.tgz"),
    )
}

/// The file and the media type that a request asks for, if the page could have such a file.
fn requested(line: &str) -> Option<(&str, &'static str)> {
    let path = line.strip_prefix("GET /")?.split([' ', '?']).next()?;
    let path = if path.is_empty() { "index.html" } else { path };
    let (stem, extension) = path.strip_prefix("pkg/").unwrap_or(path).split_once('.')?;
    let media_type = match extension {
        "html" => "text/html",
        "css" => "text/css",
        "js" => "text/javascript",
        "wasm" => "application/wasm",
        _ => return None,
    };
    (stem
        .bytes()
        .all(|it| it.is_ascii_alphanumeric() || it == b'_'))
    .then_some((path, media_type))
}

fn answer(mut stream: &TcpStream) -> io::Result<()> {
    let lines = BufReader::new(stream.take(1 << 16))
        .lines()
        .map_while(io::Result::ok);
    let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
    let file = head.first().and_then(|line| requested(line));
    let (status, media_type, body) =
        match file.map(|(path, kind)| (fs::read(dist().join("web").join(path)), kind)) {
            Some((Ok(body), media_type)) => ("200 OK", media_type, body),
            _ => ("404 Not Found", "text/plain", Vec::new()),
        };
    let len = body.len();
    write!(
        stream,
        "HTTP/1.0 {status}\r\nContent-Type: {media_type}\r\nContent-Length: {len}\r\n\r\n"
    )?;
    stream.write_all(&body)
}

#[cfg(test)]
mod tests {
    use super::requested;

    #[test]
    fn only_files_of_the_page_are_served() {
        assert_eq!(
            requested("GET / HTTP/1.1"),
            Some(("index.html", "text/html"))
        );
        assert_eq!(
            requested("GET /pkg/a_b.wasm?v HTTP/1.1"),
            Some(("pkg/a_b.wasm", "application/wasm"))
        );
        for path in [
            "../a.js",
            "/a.js",
            "pkg/../../a.js",
            r"..\a.js",
            "C:a.js",
            "README.md",
        ] {
            assert_eq!(requested(&format!("GET /{path} HTTP/1.1")), None);
        }
    }
}
