//! Passes over a whole plan.

mod fuse;
mod hoist;
mod shared_work;
mod sink;
mod unread;

pub use fuse::fuse;
pub use hoist::hoist;
pub use unread::drop_unread;

pub use shared_work::{Persistent, share_work};
