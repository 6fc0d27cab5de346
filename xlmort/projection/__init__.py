"""Time series, projection, simulation and backtests."""
