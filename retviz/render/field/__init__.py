"""What lies in the world: the ground, targets, vehicles, plans and sets."""
