//! Builds, validates and lowers programs for whatif, and maps them back to their source.
