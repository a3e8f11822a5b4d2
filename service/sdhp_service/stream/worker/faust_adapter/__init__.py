"""Faust and aiokafka, adapted so that they lose no record."""
