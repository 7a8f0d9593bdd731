//! The entry points of Windharp Pluck.

windharp_kit::export!(windharp_pluck::Pluck);
