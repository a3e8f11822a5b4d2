"""The past that the detector remembers, and the model of the usual that it gives."""
