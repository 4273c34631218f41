"""The parts of the study of uncertain inputs."""
