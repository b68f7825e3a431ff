//! Point cloud files: PCD, PLY, and tables of x, y and z. A PLY file may have faces too.

mod layout;
mod lzf;
pub mod pcd;
pub mod ply;
mod ply_header;
#[cfg(test)]
mod tests;
pub mod xyz;
