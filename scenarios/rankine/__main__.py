from scenarios.rankine import study
from scenarios.study import main

main(study, "rankine")
