"""Turns results into words, tables, charts and files, for the app and the commands."""
