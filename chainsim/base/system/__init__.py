"""What chainsim asks of the machine: files, the shell, threads and installed versions."""
