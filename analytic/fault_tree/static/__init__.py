"""Decision diagrams of large static logic.

`formulas` holds the logic as a plain graph, and `rewriting` makes that smaller. `modules` cuts it
into parts that share nothing, `orders` proposes an order of variables for each part, and `building`
makes each part's diagram, which `grafting` puts together.
"""
