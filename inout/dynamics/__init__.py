"""The textbook equations, each written once, over arrays whose last axis is age."""
