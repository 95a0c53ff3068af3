//! The PLATO model, tested through its public interface.
//!
//! Expected addresses, codes and words are literals where that is practical, so that these tests
//! also check the register map that the model shares with the gateware.

mod dpu;
mod flight;
mod full_size;
mod lists;
mod packets;
mod random;
mod refusals;
mod registers;
mod sync;
mod timing;
mod vectors;
