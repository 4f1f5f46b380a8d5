"""A perturbation solver for models whose equations are written as text."""
