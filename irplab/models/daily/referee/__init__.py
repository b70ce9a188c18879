"""The referee. It shares the timetable and the forecast with the methods, and nothing of their objective."""
