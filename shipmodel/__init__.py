"""What both sides share: the scenario, how it is read and written, and the row of an answer.

`readers` turn files into documents, `format` checks a document and makes the immutable `model`,
and `derived` makes other scenarios from one.
"""
