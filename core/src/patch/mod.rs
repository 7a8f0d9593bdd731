//! Units linked into a graph.
