"""Section 4.4.3: from one day's orders to its routes. Every method ends with this step."""
