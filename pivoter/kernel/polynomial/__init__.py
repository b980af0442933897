"""Polynomials with wide integer terms: sums and products."""
