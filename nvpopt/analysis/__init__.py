"""Questions about a study beyond its optimum, and the fitting of its inputs."""
