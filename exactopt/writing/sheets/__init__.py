"""The sheets: recorded results, put into words."""
