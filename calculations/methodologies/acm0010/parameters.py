"""ACM0010's parameter tables."""

from calculations.methodologies.declarations import Parameter

V04: tuple[Parameter, ...] = ()
