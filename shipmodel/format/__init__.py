"""The scenario format. Each key is declared once, in the module that reads its section.

`values` and `keys` are the language of those declarations. The reader's checks, the JSON Schema
(`schema`) and the tables of the manual (`reference`) all come from them. `scenario` has the
top-level keys, and the order in which the sections are read.
"""
