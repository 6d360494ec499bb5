//! One module per command: its arguments, and the calls into the libraries.

pub mod check;
pub mod compare;
pub mod decode;
pub mod info;
pub mod limits;
pub mod manual;
pub mod plot;
pub mod report;
pub mod screen;
