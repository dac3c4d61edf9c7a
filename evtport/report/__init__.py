"""Answers to a user's questions, and the page that defends them."""
