"""A window for Agewise. Start it with the command `agewise-window`; its modules are private."""
