//! Small blocks that know no protocol and no instrument.

mod counter;
mod divider;
mod fifo;
mod funnel;
mod secded;
mod secded_trial;
mod synchronizer;

pub use counter::SaturatingCounter;
pub use divider::Divider;
pub use fifo::Fifo;
pub use funnel::EventFunnel;
pub use secded::{CheckedWord, CodeWord, SecdedDecoder, SecdedEncoder};
pub use secded_trial::SecdedTrial;
pub use synchronizer::Synchronizer;

/// Given the output bits that each input bit feeds, the input bits that feed each output bit.
pub const fn transposed<const INPUTS: usize, const OUTPUTS: usize>(
    feeds: [u64; INPUTS],
) -> [u64; OUTPUTS] {
    let mut fed_by = [0; OUTPUTS];
    let mut pair = 0;
    while pair < INPUTS * OUTPUTS {
        let (input, output) = (pair / OUTPUTS, pair % OUTPUTS);
        fed_by[output] |= (feeds[input] >> output & 1) << input;
        pair += 1;
    }
    fed_by
}
