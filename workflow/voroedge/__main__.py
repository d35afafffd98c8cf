from voroedge.commands.cli import main

raise SystemExit(main())
