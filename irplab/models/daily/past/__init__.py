"""What was really delivered on the days of a replay: the record, stocks that fit it, and the limits that it breaks."""
