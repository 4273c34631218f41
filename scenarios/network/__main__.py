from scenarios.network import study
from scenarios.study import main

main(study, "network")
