//! Writes the Verilog into `rtl/`.

use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let design = feegate_hdl::emit("cds", cds::Cds::default()).map_err(|it| it.to_string())?;
    std::fs::create_dir_all("rtl")?;
    design.write_to(Path::new("rtl"))?;
    println!("wrote {} files to rtl/", design.files.len());
    Ok(())
}
