"""The machine that Trochos runs on: its cores and memory, its signals and processes."""
