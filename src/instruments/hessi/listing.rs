//! What a listing of the ADP's packets counts.

use serde::Serialize;

use crate::job::packets::{self, Counts};

pub type Listing = packets::Listing<Seen>;

#[derive(Default, Serialize)]
pub struct Seen {
    pub packets: u64,
    pub limbs: u64,
    pub events: u64,
    pub images: u64,
}

impl Counts for Seen {
    fn describe(&self) -> String {
        format!(
            "packets: {}, limbs: {}, events: {}, images: {}",
            self.packets, self.limbs, self.events, self.images
        )
    }
}
