"""Exam papers, their solution sheets, and variants of them."""
