"""Turns the labels of areas into codes: countries, their regions, and totals among them."""
