"""Hashing, storage, reuse and check plumbing, written once behind `result_asset`."""
