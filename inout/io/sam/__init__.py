"""The files of a SAM folder that are SAM's own."""
