"""A post as the detector keeps it, and whom it speaks for."""
