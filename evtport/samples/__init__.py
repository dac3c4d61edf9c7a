"""What was observed: values and flags, their order, and Kaplan-Meier."""
