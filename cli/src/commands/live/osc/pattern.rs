//! OSC's address patterns: `?`, `*`, `[a-z]`, `[!a-z]`, `{one,two}` and `//`.

/// Whether a pattern names an address. Both are in lower case.
///
/// It follows every way of matching at once, so no pattern takes longer than its length times
/// the address's.
pub(super) fn matches(pattern: &str, address: &str) -> bool {
    let address: Vec<char> = address.chars().collect();
    // Whether the pattern so far can end before each letter of the address.
    let mut reached: Vec<bool> = (0..=address.len()).map(|at| at == 0).collect();
    let mut rest = pattern;
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        let mut enclosed = |close: char| {
            let (inside, after) = rest.split_once(close)?;
            rest = after;
            Some(inside)
        };
        reached = match first {
            '*' => spread(reached, &address, |letter| letter != '/'),
            '?' => step(&reached, &address, |letter| letter != '/'),
            '[' => match enclosed(']') {
                Some(set) => step(&reached, &address, |letter| letter != '/' && holds(set, letter)),
                None => return false,
            },
            '{' => {
                let words = enclosed('}').into_iter().flat_map(|words| words.split(','));
                words.fold(vec![false; reached.len()], |any, word| {
                    let after = word.chars().fold(reached.clone(), |now, wanted| {
                        step(&now, &address, |letter| letter == wanted)
                    });
                    any.iter().zip(after).map(|(any, this)| any | this).collect()
                })
            }
            '/' if rest.starts_with('/') => spread(reached, &address, |_| true),
            wanted => step(&reached, &address, |letter| letter == wanted),
        };
        if !reached.contains(&true) {
            return false;
        }
    }
    reached[address.len()]
}

/// Takes one letter that `fits`.
fn step(reached: &[bool], address: &[char], fits: impl Fn(char) -> bool) -> Vec<bool> {
    let onward = reached.iter().zip(address).map(|(reached, letter)| *reached && fits(*letter));
    [false].into_iter().chain(onward).collect()
}

/// Takes any number of letters that fit.
fn spread(mut reached: Vec<bool>, address: &[char], fits: impl Fn(char) -> bool) -> Vec<bool> {
    for (at, letter) in address.iter().enumerate() {
        reached[at + 1] |= reached[at] && fits(*letter);
    }
    reached
}

fn holds(set: &str, letter: char) -> bool {
    let members: Vec<char> = set.strip_prefix('!').unwrap_or(set).chars().collect();
    let (mut rest, mut found) = (&members[..], false);
    while let [low, '-', high, later @ ..] | [low @ high, later @ ..] = rest {
        found = found || (*low..=*high).contains(&letter);
        rest = later;
    }
    found != set.starts_with('!')
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn patterns_match_as_the_specification_says() {
        let address = "/guitar/3/freq";
        for pattern in [
            address,
            "/*/?/f*q*",
            "/guitar/[1-35]/{gain,freq}",
            "/guitar/[!12]/freq",
            "//freq",
            "/guitar//freq",
        ] {
            assert!(matches(pattern, address), "{pattern}");
        }
        for pattern in [
            "/*",
            "/*/freq",
            "/guitar/[!3]/freq",
            "/guitar/[3/freq",
            "/guitar/3/{fre,q}",
            "/guitar/3/{freq",
            "//req",
            "",
        ] {
            assert!(!matches(pattern, address), "{pattern}");
        }
    }

    #[test]
    fn a_pattern_that_would_make_backtracking_explode_is_answered() {
        assert!(!matches(&format!("/{}b", "*a".repeat(60)), &format!("/{}", "a".repeat(120))));
    }
}
