//! A model file as base64, for presets and a host's state.

use crate::{Result, refuse};
use base64::engine::general_purpose::{GeneralPurpose, NO_PAD};
use base64::prelude::*;
use windharp_core::sms::Model;

/// Bytes in a line of 96 digits.
const LINE_BYTES: usize = 72;
/// Where the text ends is left for the checksum to judge.
const LENIENT: GeneralPurpose =
    GeneralPurpose::new(&base64::alphabet::STANDARD, NO_PAD.with_decode_allow_trailing_bits(true));

/// A model as lines of text.
pub fn to_text(model: &Model) -> String {
    super::encode(model)
        .chunks(LINE_BYTES)
        .map(|line| BASE64_STANDARD.encode(line) + "\n")
        .collect()
}

/// The model that [`to_text`] wrote. White space is ignored.
pub fn from_text(text: &str) -> Result<Model> {
    let digits: String = text.chars().filter(|&c| !c.is_whitespace() && c != '=').collect();
    match LENIENT.decode(&digits) {
        Ok(bytes) => super::decode(&bytes),
        Err(_) => refuse!("the model is damaged or incomplete: its text is not base64"),
    }
}
