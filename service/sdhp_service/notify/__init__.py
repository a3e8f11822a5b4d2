"""`sdhp notify`: carry alerts from their topic to people."""
