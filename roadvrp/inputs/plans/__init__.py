"""Read plans that people and other programs wrote, before anything is checked."""
