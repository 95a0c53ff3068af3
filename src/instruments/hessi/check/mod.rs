//! Compares the decoded limbs and events with the scene's truth.

mod stars;
mod sun;

use feegate_testbench::hessi::Scene;
pub use stars::Stars;
pub use sun::Sun;

/// The highest sample without light.
const HIGHEST_DARK: u16 = Scene::DARK + Scene::NOISE;

/// The lines that say what was checked, or the first thing that is wrong.
type Verdict = Result<Vec<String>, String>;
