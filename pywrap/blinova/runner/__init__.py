"""The run folder, the time loop and checkpoints."""
