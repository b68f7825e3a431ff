//! Point cloud files.

pub fn read(_: &std::path::Path) -> std::io::Result<Vec<sidestep_control::Vector>> {
    Err(std::io::ErrorKind::Unsupported.into())
}
