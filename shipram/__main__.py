from shipram.cli import main

raise SystemExit(main())
