//! The verdict of a command.

/// How a command that could do its work ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Status {
    Passed = 0,
    CheckFailed = 1,
}

impl Status {
    pub fn passed_if(condition: bool) -> Self {
        if condition {
            Self::Passed
        } else {
            Self::CheckFailed
        }
    }
}
