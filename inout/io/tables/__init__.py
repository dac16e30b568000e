"""Tables by year and age, from delimited text and workbooks."""
