"""AMS-III.D's parameter tables."""

from calculations.methodologies.parameters import read_parameters

V18 = read_parameters("ams_iii_d/v18.toml")
V21 = read_parameters("ams_iii_d/v18.toml", "ams_iii_d/v21.toml")
