//! A model file as base64, for presets and a host's state.

use crate::{Result, refuse};
use windharp_core::sms::Model;

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
/// Bytes in a line of 96 digits.
const LINE_BYTES: usize = 72;

/// A model as lines of text.
pub fn to_text(model: &Model) -> String {
    let bytes = super::encode(model);
    let mut text = String::with_capacity(bytes.len() * 3 / 2);
    for line in bytes.chunks(LINE_BYTES) {
        for group in line.chunks(3) {
            let word = group
                .iter()
                .zip([16, 8, 0])
                .fold(0, |word, (&byte, shift)| word | usize::from(byte) << shift);
            let digit = |place| {
                if place > group.len() { b'=' } else { DIGITS[word >> (18 - 6 * place) & 63] }
            };
            text.extend((0..4).map(digit).map(char::from));
        }
        text.push('\n');
    }
    text
}

/// The model that [`to_text`] wrote. White space is ignored.
pub fn from_text(text: &str) -> Result<Model> {
    let mut values = [None; 256];
    DIGITS.iter().zip(0_u32..).for_each(|(&digit, value)| values[usize::from(digit)] = Some(value));
    let (mut bytes, mut held, mut held_bits) = (Vec::with_capacity(text.len() * 3 / 4), 0, 0);
    for digit in text.chars().filter(|&digit| !digit.is_whitespace() && digit != '=') {
        let Some(value) = values.get(digit as usize).copied().flatten() else {
            refuse!("the model is damaged: it holds the character {digit:?}")
        };
        (held, held_bits) = (held << 6 | value, held_bits + 6);
        if held_bits >= 8 {
            held_bits -= 8;
            bytes.push((held >> held_bits) as u8);
        }
    }
    super::decode(&bytes)
}
