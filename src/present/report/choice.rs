//! Subsets of a sweep, as positions in the lists of its keys.

/// For each key, a position in its list of values.
pub type Setting = Vec<usize>;
/// For each key, the positions that are chosen.
pub type Choice = Vec<Vec<usize>>;

/// Keeps evenly spread values of each key, so that there are at most `most` combinations.
pub fn thin(choice: &Choice, most: usize) -> Choice {
    let mut counts = vec![1; choice.len()];
    for _ in 1..most {
        for (axis, positions) in choice.iter().enumerate() {
            let with_one_more = counts.iter().product::<usize>() / counts[axis] * (counts[axis] + 1);
            counts[axis] += usize::from(counts[axis] < positions.len() && with_one_more <= most);
        }
    }
    let pick = |(all, count): (&Vec<usize>, usize)| {
        (0..count).map(|index| all[index * (all.len() - 1) / (count - 1).max(1)]).collect()
    };
    choice.iter().zip(counts).map(pick).collect()
}

/// Every combination, the last key changing fastest.
pub fn settings(choice: &Choice) -> Vec<Setting> {
    choice.iter().fold(vec![Vec::new()], |starts, positions| {
        starts.iter().flat_map(|start| positions.iter().map(move |&at| [&start[..], &[at]].concat())).collect()
    })
}

/// Leaves out the values at which no setting has anything to draw.
pub fn narrowed(choice: &Choice, has_data: impl Fn(&Setting) -> bool) -> Choice {
    let kept = Vec::from_iter(settings(choice).into_iter().filter(has_data));
    let of_axis = |(axis, positions): (usize, &Vec<usize>)| {
        positions.iter().copied().filter(|&at| kept.is_empty() || kept.iter().any(|kept| kept[axis] == at)).collect()
    };
    choice.iter().enumerate().map(of_axis).collect()
}

pub fn replaced(setting: &Setting, axis: usize, position: usize) -> Setting {
    let mut setting = setting.clone();
    setting[axis] = position;
    setting
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_ends_and_the_limit() {
        let choice = vec![(0..100_000).collect(), vec![0, 1]];
        assert_eq!(thin(&choice, 7), [vec![0, 49_999, 99_999], vec![0, 1]]);
        assert_eq!(settings(&thin(&vec![vec![0, 1]; 16], 12)).len(), 8);
        assert_eq!(settings(&thin(&Vec::new(), 12)), [Setting::new()]);
    }
}
