"""What is taken for granted: physics, and textbook results that are not proved here."""
