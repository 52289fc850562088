//! The optional inhibit time of a connection. A profile that has it lists this table and re-exports
//! its item.

use super::connection;
use crate::profile::entry::catalogue;

// A standard attribute that the ALTA lacks.
catalogue! { pub INHIBIT {
    INHIBIT_TIME: u16, Read = connection(17).counted_in("ms"), "inhibit-time", "the least time between two productions";
}}
