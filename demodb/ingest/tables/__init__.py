"""Finds the tables in a grid laid out for people, and gives each number its labels."""
