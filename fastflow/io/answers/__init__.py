"""Plans and saved answers: writing them, reading them back and judging them."""
