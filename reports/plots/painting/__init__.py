"""From a figure to its PNG image, sooner than `savefig` gets there."""
