from scenarios.unmanned import study
from scenarios.study import main

main(study, "unmanned")
