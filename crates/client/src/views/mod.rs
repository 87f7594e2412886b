//! The part of the tree that a front end draws.

mod tree;
mod window;

pub(crate) use self::tree::view;
pub use self::tree::{CauseView, Gap, RunView, TreeView, Window};
