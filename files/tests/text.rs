//! Text as other systems save it, and names as people type them.

use windharp_files::{names, text};

#[test]
fn every_encoding_gives_the_same_text() {
    let clean = "name = Größe\nsize = 1\n";
    let windows = clean.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{windows}");
    let variants: [Vec<u8>; 7] = [
        marked.clone().into(),
        clean.replace('\n', "\r").into(),
        windows.chars().map(|c| c as u8).chain([0x1A]).collect(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    for bytes in variants {
        assert_eq!(text::decode(&bytes).unwrap(), clean);
    }
    assert!(text::decode(b"RIFF\0\0\0\0WAVE").is_err());
}

#[test]
fn a_file_past_the_limit_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("big.txt");
    std::fs::write(&path, [b'a'; 2001]).unwrap();
    let error = text::read(&path, 2000, |_| Ok(())).unwrap_err().to_string();
    assert!(error.ends_with("big.txt: the file is larger than the limit of 2 kB"), "{error}");
}

#[test]
fn names_are_found_loosely_and_misses_get_the_nearest() {
    let find =
        |typed| names::find("id", typed, ["decay", "pre_delay", "mix"]).map_err(|e| e.to_string());
    assert_eq!(find("Pre-Delay"), Ok(1));
    assert_eq!(find("decya").unwrap_err(), "no id is called \"decya\"; nearest: decay");
    assert_eq!(find("q").unwrap_err(), "no id is called \"q\"; choose from decay, pre_delay, mix");
}
