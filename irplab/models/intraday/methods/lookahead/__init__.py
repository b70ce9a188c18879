"""The method `lookahead` of section 4.4.4: a `search` over each customer's rule, priced by `trials` of some days."""
