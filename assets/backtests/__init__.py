"""One module for each model whose past forecasts `zarisk backtest` scores."""
