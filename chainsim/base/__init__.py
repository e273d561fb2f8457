"""What every package uses: errors, arrays, kernels, settings, random streams and safe writing."""
