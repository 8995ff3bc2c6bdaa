"""The estimators of R, Q and importance, and the choice among them."""
