//! The simulator, through its public interface.

mod clouds;
mod flights;
mod models;
mod run;
mod solids;
mod vehicle;
