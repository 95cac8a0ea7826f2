"""What a policy sees and answers, and the checks on its answers."""
