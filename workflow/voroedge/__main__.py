from voroedge.cli import main

raise SystemExit(main())
