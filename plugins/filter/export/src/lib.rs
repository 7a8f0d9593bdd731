//! The entry points of Windharp Filter.

windharp_kit::export!(windharp_filter::Filter);
