"""The results folder, and the description of the study that it holds."""
