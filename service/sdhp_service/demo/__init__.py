"""`sdhp demo`: the whole service on one machine, with a commentary."""
