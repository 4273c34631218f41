from scenarios.study import main
from scenarios.unmanned import study

main(study, "unmanned")
