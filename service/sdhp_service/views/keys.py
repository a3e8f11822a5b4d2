"""Names for posts, patterns and alerts, whose own ids are unique only within a region."""

import hashlib


def key_of(region: str, identifier: str) -> str:
    """Twenty hexadecimal digits, whatever the id holds."""
    name = f"{len(region)}:{region}{identifier}".encode(errors="surrogatepass")
    return hashlib.blake2b(name, digest_size=10).hexdigest()
