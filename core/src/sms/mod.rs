//! Sound as sinusoids plus noise: analysis, the model, and synthesis.
