"""A Bayesian structural VAR with stochastic volatility (Primiceri 2005; Del Negro and Primiceri 2015)."""
