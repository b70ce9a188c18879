"""The what-if page: one immutable state, the actions that make a new one, and the views that are drawn from it.

state, edits              what there is: files, their meanings, settings, edits and answers
actions, scenarios        functions from a state to the next. `receiving` is the one for an upload
store                     holds the present state, and the earlier ones for Undo
reading, edited, findings from the entries to a problem, and what is to be said about it
solving, jobs, worker     the slow work, whose answers come back as actions
saving, keeping           the state as one file, and that file on the disk
views, page               the widgets. They keep nothing, and only call actions
server                    `irplab app`
"""
