"""From bytes to a table whose every column is accounted for.

1. `encodings`, `delimited` and `finding` turn a file into a `Sheet`: the cells under their headers.
2. `Table` names the columns, and `options` applies what the study states.
3. `layouts` gives each column a role (`roles`), from its header (`headers`, `vocabulary`) and its contents, and
   recasts the table in one plain layout for each kind of data.
4. `leftovers` names the columns that have no role. What is not certain is a question, whose choices change the
   study's options (`statement`).
"""
