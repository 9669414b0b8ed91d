"""A model of a pool of units in each file. Every file that defines `MODEL` is found and used."""
