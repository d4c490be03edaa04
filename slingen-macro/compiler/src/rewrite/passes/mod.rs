//! Passes over a whole plan.

mod fuse;
mod hoist;
mod sink;
mod unread;

pub use fuse::fuse;
pub use hoist::hoist;
pub use unread::drop_unread;
