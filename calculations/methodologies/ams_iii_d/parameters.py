"""AMS-III.D's parameter tables."""

from calculations.methodologies.declarations import Parameter

V18: tuple[Parameter, ...] = ()
V21 = V18
