//! The entry points of Windharp Strings.

windharp_kit::export!(windharp_strings::Strings);
