"""The parts of the what-if page. `irplab.teach.what_if` puts them together.

Without widgets: `case` is all that was entered, `edits` the changes to its sites, `file_kinds` guesses what a file
holds, `scenarios` keeps the results, and `worker` does the slow work beside the page. Each other module is a panel.
"""
