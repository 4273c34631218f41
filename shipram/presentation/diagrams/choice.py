"""Which diagrams suit a scenario, and the sheets of each."""

from shipmodel.derived.capacity import main_capacities
from shipmodel.errors import NotComputable
from shipmodel.model.scenario import Scenario
from shipram.presentation.diagrams import networks
from shipram.presentation.diagrams.blocks import block_diagram, fits_blocks
from shipram.presentation.diagrams.drawing import Marks
from shipram.presentation.diagrams.fault_tree import fault_tree
from shipram.presentation.diagrams.folding import Sheets

BLOCKS, TREE, SUPPLY, CAPACITY = "blocks", "tree", "supply", "capacity"
HOW_TO_READ = {
    BLOCKS: "It is up while a path of blocks that are up runs from left to right. Where so many "
    "of some branches are needed, that stands above them. A thick frame is a folded block.",
    TREE: "A dome is an AND gate, a pointed arch an OR gate, and k/n a gate that needs k of its "
    "inputs. A circle is a basic event, and a triangle a gate that is drawn elsewhere.",
    SUPPLY: "An arrow runs from a supplier to what needs it. One supplier of each commodity is "
    "enough. A thick frame is a module or function, folded.",
    CAPACITY: "Each box has what it gives while everything is up.",
}


def usual_diagrams(scenario: Scenario, top: str) -> list[str]:
    """Those that show all of the logic under `top` between them, the most telling first."""
    logic = scenario.logic
    if scenario.is_written_as_tree or not fits_blocks(logic, top):
        return [TREE]
    supply = [SUPPLY] if networks.supply_arrows(scenario) else []
    if any(top in (each.name, each.node) for each in scenario.capacities):
        return [CAPACITY, *supply]
    return supply if supply and top in logic.components else [BLOCKS, *supply]


def sheets_of(scenario: Scenario, diagram: str, top: str, marks: Marks, most: int) -> Sheets:
    """Up to about `most` sheets. Raises NotComputable if the scenario has no such diagram."""
    if diagram == BLOCKS:
        return block_diagram(scenario, top, marks, most)
    if diagram == TREE:
        return fault_tree(scenario, top, marks, most)
    if diagram == SUPPLY:
        return Sheets([networks.supply_network(scenario, marks)])
    if not scenario.capacities:
        raise NotComputable("the scenario has no `capacities` to draw")
    chosen = [each for each in scenario.capacities if top in (each.name, each.node)]
    chosen = chosen or main_capacities(scenario)
    # One that is a step of another is drawn there.
    inner = {flow.name for each in chosen for flow in each.flows[:-1]}
    outer = [each for each in chosen if each.name not in inner]
    left_out = [each.name for each in outer[most:]]
    return Sheets(list(map(networks.capacity_flows, outer[:most])), left_out)
