//! What stands at the pins of more than one core.

mod packet_rig;
pub(crate) mod registered;
pub(crate) mod spacewire;
pub(crate) mod stream;
pub mod xray;

pub(crate) use packet_rig::PacketRig;
