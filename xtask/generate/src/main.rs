//! `ec-generate header CRATE` prints a header, and `ec-generate web WASM FOLDER` writes a package.

use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let args = Vec::from_iter(std::env::args_os().skip(1));
    match &args[..] {
        [task, folder] if task == "header" => {
            let folder = Path::new(folder);
            let config = cbindgen::Config::from_file(folder.join("cbindgen.toml"))?;
            let builder = cbindgen::Builder::new().with_config(config);
            let header = builder.with_src(folder.join("src/lib.rs")).generate()?;
            header.write(std::io::stdout());
        }
        [task, wasm, folder] if task == "web" => {
            let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
            bindgen.input_path(wasm).web(true)?.typescript(true);
            bindgen
                .omit_default_module_path(false)
                .remove_name_section(true);
            bindgen.generate(folder)?;
        }
        _ => return Err("usage: ec-generate header CRATE | web WASM FOLDER".into()),
    }
    Ok(())
}
