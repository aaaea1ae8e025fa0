//! `translate SHADER.wgsl` writes SHADER.hlsl, .metal and .spv: what wgpu and Firefox hand to a driver.

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use std::{env, error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let path = PathBuf::from(env::args().nth(1).ok_or("usage: translate SHADER.wgsl")?);
    let source = fs::read_to_string(&path)?;
    let module = naga::front::wgsl::parse_str(&source).map_err(|e| e.emit_to_string(&source))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .map_err(|e| e.emit_to_string(&source))?;

    let mut text = String::new();
    hlsl::Writer::new(&mut text, &hlsl::Options::default()).write(&module, &info, None)?;
    fs::write(path.with_extension("hlsl"), text)?;

    let options = msl::Options { lang_version: (2, 0), ..Default::default() };
    let (text, _) = msl::write_string(&module, &info, &options, &Default::default())?;
    fs::write(path.with_extension("metal"), text)?;

    let words = spv::write_vec(&module, &info, &spv::Options::default(), None)?;
    let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    fs::write(path.with_extension("spv"), bytes)?;
    Ok(())
}
