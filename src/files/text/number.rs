//! Whole numbers, as spreadsheets and scripts write them.

use std::ops::RangeInclusive;

/// The value of `217`, `217.0`, `217,00` or `2.17E+02`. The error ends a sentence that names the
/// value, and says what to write.
pub fn whole_number(text: &str, range: RangeInclusive<u32>) -> Result<u32, String> {
    let (low, high) = range.into_inner();
    signed_number(text, low.into()..=high.into()).map(|value| value as u32)
}

/// Likewise, in a range that may reach below 0.
pub fn signed_number(text: &str, range: RangeInclusive<i64>) -> Result<i64, String> {
    let text = &without_grouping(text);
    let (low, high) = (*range.start(), *range.end());
    let wanted = format!("write a whole number from {low} to {high}");
    let value = (text.replace(',', ".").parse::<f64>().ok())
        .filter(|value| value.is_finite())
        .ok_or_else(|| format!("which is not a number; {wanted}"))?;
    let is_in_range = |value: f64| (low as f64..=high as f64).contains(&value);
    if may_have_thousands(text) && is_in_range(1000.0 * value) {
        let thousands = (1000.0 * value).round();
        return Err(format!(
            "which may mean {value} or {thousands}; write it without a separator"
        ));
    }
    if value.fract() != 0.0 {
        return Err(format!("which has a fraction; {wanted}"));
    }
    if !is_in_range(value) {
        return Err(format!("which is out of range; {wanted}"));
    }
    Ok(value as i64)
}

/// `1 205` and `1'205` can only be 1205.
fn without_grouping(text: &str) -> String {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    match text.split_once([' ', '\u{a0}', '\u{202f}', '\'', '’']) {
        Some((high, low))
            if (1..=3).contains(&high.len())
                && is_digits(high)
                && low
                    .split(['.', ','])
                    .next()
                    .is_some_and(|it| it.len() == 3 && is_digits(it)) =>
        {
            [high, low].concat()
        }
        _ => text.into(),
    }
}

fn may_have_thousands(text: &str) -> bool {
    text.split_once(['.', ',']).is_some_and(|(before, after)| {
        let before = before.trim_start_matches(['+', '-']);
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && after.bytes().all(|byte| byte.is_ascii_digit())
    })
}
