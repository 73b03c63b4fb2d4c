"""The pages of a sitting that are not a live run. They show and collect; they decide nothing."""
