//! Which backups are due to go, by their age alone.

use std::collections::HashSet;

use flauth_common::backup::FileName;

const LATEST: usize = 5;
const DAYS: usize = 14;
const MONTHS: usize = 24;

/// Those of one series that can go. Days and months count only if they have a backup, so that
/// neither a long pause nor a wrong clock empties the folder.
pub(super) fn surplus(mut names: Vec<FileName>) -> Vec<FileName> {
    names.sort_by_key(|name| std::cmp::Reverse(name.number));
    let (mut days, mut months) = (HashSet::new(), HashSet::new());
    let mut surplus = Vec::new();
    for (age, name) in names.iter().enumerate() {
        let ends_day = days.len() < DAYS && days.insert(name.day());
        let ends_month = months.len() < MONTHS && months.insert(name.month());
        if age >= LATEST && !ends_day && !ends_month {
            surplus.push(name.clone());
        }
    }
    surplus
}

#[cfg(test)]
mod tests {
    use super::*;

    const DAY: u64 = 86_400;
    const NEW_YEAR_2026: u64 = 1_767_225_600;

    /// What is left when backups are written at these times, and thinned after each.
    fn kept(times: impl IntoIterator<Item = u64>) -> Vec<FileName> {
        let mut kept = Vec::new();
        for (number, time) in (1..).zip(times) {
            kept.push(FileName::new(time, "0", number));
            let surplus = surplus(kept.clone());
            kept.retain(|name| !surplus.contains(name));
        }
        kept
    }

    #[test]
    fn three_busy_years_leave_the_last_few_two_weeks_of_days_and_two_years_of_months() {
        let kept = kept((0..1096 * 3).map(|third| NEW_YEAR_2026 + third * DAY / 3));
        let days: Vec<_> = kept.iter().map(FileName::day).collect();
        assert_eq!(days[..2], ["2027-01-31", "2027-02-28"]);
        assert_eq!(days[22..25], ["2028-11-30", "2028-12-18", "2028-12-19"]);
        assert_eq!(
            days[34..],
            ["2028-12-29", "2028-12-30", "2028-12-30", "2028-12-31", "2028-12-31", "2028-12-31"]
        );
    }

    #[test]
    fn a_clock_that_jumps_costs_neither_the_newest_nor_the_history() {
        let usual = (0..3).map(|day| NEW_YEAR_2026 + day * DAY);
        let kept = kept(usual.chain([NEW_YEAR_2026 * 2]).chain([0; 9]));
        let numbers: Vec<_> = kept.iter().map(|name| name.number).collect();
        assert_eq!(numbers, [1, 2, 3, 4, 9, 10, 11, 12, 13]);
    }
}
