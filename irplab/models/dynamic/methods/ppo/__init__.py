"""The method `ppo` of the paper's Appendix 8: train a neural `network` that turns stocks into deliveries."""
