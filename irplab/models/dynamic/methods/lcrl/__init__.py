"""The method `lcrl` of section 4.1: look a few periods ahead over scenarios, and end in `crl`'s values."""
