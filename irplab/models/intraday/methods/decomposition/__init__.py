"""The method `decomposition` of section 4.4.2: each customer orders by its own dynamic `program`."""
