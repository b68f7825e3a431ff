//! The simulator, through its public interface.

mod clouds;
mod false_returns;
mod flights;
mod models;
mod multi_ranger;
mod run;
mod solids;
mod vehicle;
