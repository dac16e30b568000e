"""The In/Out engine: split the catch by β, assess both stocks, and find their yields."""
