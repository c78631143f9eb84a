"""Draws what paper_experiments measured."""
