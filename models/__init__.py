"""The economics: arrays and frames in, frozen results out. No I/O and no series codes."""
