"""Block diagrams, fault trees and networks. Graphviz lays them out, and matplotlib paints them."""
