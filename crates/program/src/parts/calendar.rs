//! Dates as days since 1 January 2000, and times of day as minutes.

/// The days up to the end of 2099, in which every fourth year is a leap year.
pub(super) const DAYS: i64 = 36_525;
pub(super) const MINUTES: i64 = 24 * 60;

/// The year, month and length of every month.
fn months() -> impl Iterator<Item = (i64, i64, i64)> {
    (2000..2100).flat_map(|year| {
        let february = if year % 4 == 0 { 29 } else { 28 };
        let lengths = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
        (1..).zip(lengths).map(move |(month, length)| (year, month, length))
    })
}

pub(super) fn date_text(days: i64) -> String {
    let mut left = days;
    for (year, month, length) in months() {
        if (0..length).contains(&left) {
            return format!("{year}-{month:02}-{:02}", left + 1);
        }
        left = left.saturating_sub(length);
    }
    days.to_string()
}

pub(super) fn read_date(text: &str) -> Option<i64> {
    let numbers: Option<Vec<i64>> = text.split(['-', '/']).map(|it| it.parse().ok()).collect();
    let &[year, month, day] = &numbers?[..] else { return None };
    months().find(|it| (it.0, it.1) == (year, month) && (1..=it.2).contains(&day))?;
    let earlier = months().take_while(|it| (it.0, it.1) != (year, month));
    Some(earlier.map(|it| it.2).sum::<i64>() + day - 1)
}

pub(super) fn time_text(minutes: i64) -> String {
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

pub(super) fn read_time(text: &str) -> Option<i64> {
    let (hour, minute) = text.split_once(':')?;
    let (hour, minute): (u8, u8) = (hour.parse().ok()?, minute.parse().ok()?);
    (hour < 24 && minute < 60).then(|| i64::from(hour) * 60 + i64::from(minute))
}
