//! `sidestep init`.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::output::{for_shell, say};

const TEMPLATE: &str = include_str!("init.yaml");
/// The name that the template's first line gives an editor.
const SCHEMA_FILE: &str = "scenario.schema.json";

const EXAMPLES: &str = "\
Examples:
  sidestep init                 writes scenario.yaml
  sidestep init flights/my.yaml";

/// Write a commented scenario to start from, and its JSON Schema for editors
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The file to write, which must be new
    #[arg(default_value = "scenario.yaml")]
    file: PathBuf,
}

pub fn run(Arguments { file }: Arguments) -> Result<(), Failure> {
    let name = file.display();
    create(&file, TEMPLATE).map_err(|error| {
        let message = match error.kind() {
            ErrorKind::AlreadyExists if file.is_dir() => {
                format!(
                    "{name} is a folder: name a file, such as {}",
                    file.join("my.yaml").display()
                )
            }
            ErrorKind::AlreadyExists if file.exists() => {
                format!("{name} exists already: choose another name, or remove it")
            }
            _ => format!("cannot write {name}: {error}"),
        };
        Failure::Refused(message.into())
    })?;
    say!("Wrote {name}");
    let schema = file.with_file_name(SCHEMA_FILE);
    match create(&schema, &sidestep_scenario::json_schema()) {
        Ok(()) => say!("Wrote {}, for completion in editors", schema.display()),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
        Err(error) => eprintln!("warning: cannot write {}: {error}", schema.display()),
    }
    say!("Fly it: sidestep sim {} --out flights/first", for_shell(&file.to_string_lossy()));
    Ok(())
}

fn create(file: &Path, text: &str) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(file)?.write_all(text.as_bytes())
}
