"""The jobs of the design page, and the processes in which they run."""
