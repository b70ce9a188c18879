"""The what-if page: one immutable state, the actions that make a new one, and the views that are drawn from it.

`state` and `edits` are what there is: files, their meanings, settings, edits and answers. `store` holds the present
state, and the earlier ones for Undo.

`actions`, `scenarios`, `days` and `receiving` have the functions from a state to the next. An upload also needs
`file_kinds`, `newer_files`, `histories` and `unpacking`.

`reading` makes a problem of the entries, with `edited` and `morning`. `findings` is what must be said about it.
`jobs` has `worker`s do the slow work of `solving`, whose answers come back as actions. `saving` writes the state as one
file, and `keeping` keeps that on the disk.

`views` has the widgets, which keep nothing and only call actions. `page` lays them out, and `server` is `irplab app`.
"""
