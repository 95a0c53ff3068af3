//! Splits work of known cost between machines that do not talk to each other.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt;
use std::str::FromStr;

const MOST_SHARDS: usize = 10_000;

/// One of several parts of a regression. It is written `I/N`, with I from 1 to N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: usize,
    count: usize,
}

/// Text that names no [`Shard`].
#[derive(Debug, thiserror::Error)]
#[error("a shard is I/N, such as 2/4, with I from 1 to N and N at most {MOST_SHARDS}")]
#[non_exhaustive]
pub struct ShardError;

impl Shard {
    /// The whole regression.
    pub const WHOLE: Self = Self {
        number: 1,
        count: 1,
    };

    /// Every shard of the split that this one belongs to.
    pub fn siblings(self) -> impl Iterator<Item = Self> {
        (1..=self.count).map(move |number| Self { number, ..self })
    }

    /// Which items fall to this shard, when each, from the dearest down, goes to the shard that has
    /// the least so far.
    pub(crate) fn choose(self, costs: &[u64]) -> Vec<bool> {
        let mut items: Vec<usize> = (0..costs.len()).collect();
        items.sort_by_key(|&item| Reverse(costs[item]));
        let mut loads: BinaryHeap<_> = (1..=self.count)
            .map(|number| Reverse((0, number)))
            .collect();
        let mut is_ours = vec![false; costs.len()];
        for item in items {
            let Reverse((load, number)) = &mut *loads.peek_mut().expect("there is a shard");
            *load += costs[item];
            is_ours[item] = *number == self.number;
        }
        is_ours
    }
}

impl FromStr for Shard {
    type Err = ShardError;

    fn from_str(text: &str) -> Result<Self, ShardError> {
        let (number, count) = text.split_once('/').ok_or(ShardError)?;
        let parse = |text: &str| text.trim().parse().or(Err(ShardError));
        let (number, count) = (parse(number)?, parse(count)?);
        ((1..=count).contains(&number) && count <= MOST_SHARDS)
            .then_some(Self { number, count })
            .ok_or(ShardError)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(costs: &[u64], count: usize) -> Vec<Vec<u64>> {
        let part = |shard: Shard| {
            let chosen = costs.iter().zip(shard.choose(costs));
            chosen
                .filter_map(|(&cost, is_ours)| is_ours.then_some(cost))
                .collect()
        };
        Shard { number: 1, count }.siblings().map(part).collect()
    }

    #[test]
    fn shards_are_balanced_by_cost_and_not_by_count() {
        assert_eq!(
            split(&[1, 2, 9, 3, 4, 1], 2),
            [vec![1, 9], vec![2, 3, 4, 1]]
        );
    }

    #[test]
    fn every_item_falls_to_exactly_one_shard() {
        let costs: Vec<u64> = (0..40).map(|item| item * item % 17).collect();
        for count in 1..50 {
            let choices: Vec<_> = Shard { number: 1, count }
                .siblings()
                .map(|shard| shard.choose(&costs))
                .collect();
            for item in 0..costs.len() {
                assert_eq!(choices.iter().filter(|choice| choice[item]).count(), 1);
            }
        }
    }

    #[test]
    fn shards_count_from_1() {
        assert_eq!("4/4".parse::<Shard>().unwrap().to_string(), "4/4");
        for wrong in [
            "0/4", "5/4", "1/0", "2", "1/2/3", "-1/2", "a/b", "1/10001", "",
        ] {
            assert!(wrong.parse::<Shard>().is_err(), "{wrong}");
        }
    }
}
