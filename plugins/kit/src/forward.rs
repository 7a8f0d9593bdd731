//! A convenience for an [`crate::Engine`] outside this project.

/// Writes the methods of an engine that only pass the call on to the core's engine in a field.
#[macro_export]
macro_rules! forward_to {
    ($field:tt) => {
        fn reset(&mut self) {
            self.$field.reset();
        }

        fn tail_s(&self) -> f32 {
            self.$field.tail_s()
        }

        fn longest_gap_s(&self) -> f32 {
            self.$field.longest_gap_s()
        }

        fn refreshes(&self) -> u64 {
            self.$field.refreshes()
        }
    };
}
