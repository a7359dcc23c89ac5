"""ACM0010's parameter tables."""

from calculations.methodologies.parameters import read_parameters

V04 = read_parameters("acm0010/fixed.toml", "acm0010/monitored.toml")
