"""One zone assessed alone, by whichever method its settings choose."""
