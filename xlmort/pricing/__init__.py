"""Annuities, assurances, premiums, reserves and capital."""
