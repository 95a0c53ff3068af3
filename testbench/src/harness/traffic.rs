//! What has crossed a core's links lately, in words, to stand beside a failure's waveform.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt::{self, Display, UpperHex};

const MOST_LINES: usize = 500;
/// Enough for any header, and for the start of what follows it.
const MOST_SHOWN: usize = 24;

thread_local! {
    /// A bench runs on one thread, and its peers lie too deep in it to be handed a log each.
    static LISTENING: RefCell<Option<Traffic>> = const { RefCell::new(None) };
}

/// The latest packets, words and link events at a core's pins. It prints as a line for each.
#[derive(Clone, Debug, Default)]
pub struct Traffic {
    lines: VecDeque<(u64, Way, String)>,
    forgotten: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Way {
    ToCore,
    FromCore,
}

impl Traffic {
    /// From now on, the benches and rigs on this thread note their traffic.
    pub fn listen() {
        LISTENING.set(Some(Self::default()));
    }

    /// What they have noted. They note no more.
    pub fn take() -> Self {
        LISTENING.take().unwrap_or_default()
    }
}

impl Way {
    /// `text` is called only if someone listens.
    pub fn note(self, cycle: u64, text: impl FnOnce() -> String) {
        LISTENING.with_borrow_mut(|traffic| {
            let Some(Traffic { lines, forgotten }) = traffic else {
                return;
            };
            if lines.len() == MOST_LINES {
                lines.pop_front();
                *forgotten += 1;
            }
            lines.push_back((cycle, self, text()));
        });
    }
}

/// The first bytes or words, in hexadecimal, and how many there are.
pub(crate) fn in_hex<T: UpperHex>(values: &[T]) -> String {
    let digits = 2 * size_of::<T>();
    let shown = values.iter().take(MOST_SHOWN);
    let shown: Vec<_> = shown.map(|value| format!("{value:0digits$X}")).collect();
    match values.len() {
        ..=MOST_SHOWN => format!("[{}]", shown.join(" ")),
        all => format!("[{} ... {all} in all]", shown.join(" ")),
    }
}

impl Display for Traffic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{:>10}  {:9}  what", "cycle", "way")?;
        if self.forgotten > 0 {
            writeln!(formatter, "({} earlier lines are left out)", self.forgotten)?;
        }
        for (cycle, way, text) in &self.lines {
            let way = match way {
                Way::ToCore => "to core",
                Way::FromCore => "from core",
            };
            writeln!(formatter, "{cycle:>10}  {way:9}  {text}")?;
        }
        Ok(())
    }
}
