from scenarios.computers import study
from scenarios.study import main

main(study, "computers")
